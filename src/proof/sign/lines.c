/* The lines of an argument. They are noted in the same way whether or not anyone reads them, so a
 * report cannot change a verdict. */
#include "proof/sign/hypotheses.h"

#include "base/text.h"
#include "base/work.h"

enum { LONGEST_SHOWN = 400, WRITER_BUDGET = 1000000 };

static void write_line(PopProver *prover, PopProofLine line)
{
    if (prover->writes)
        *POP_APPEND(prover->arena, prover->lines, prover->line_count) = line;
}

void pop_write_heading(PopProver *prover, const char *heading)
{
    write_line(prover, (PopProofLine){.heading = heading});
}

void pop_write_remark(PopProver *prover, const char *remark)
{
    write_line(prover, (PopProofLine){.remark = remark});
}

void pop_write_equation(PopProver *prover, PopExpr left, PopExpr right)
{
    write_line(prover, (PopProofLine){.left = left, .right = right});
}

void pop_write_later(PopProver *prover, PopWriter *writer, const void *subject, size_t size)
{
    if (prover->writes)
        write_line(prover,
                   (PopProofLine){.writer = writer,
                                  .subject = pop_arena_copy(prover->arena, subject, 1, size)});
}

void pop_finish_lines(PopProver *prover)
{
    uint64_t work = pop_work_count;
    for (bool is_finished = false; !is_finished;) {
        const PopProofLine *noted = prover->lines;
        size_t count = prover->line_count;
        prover->lines = NULL;
        prover->line_count = 0;
        is_finished = true;
        for (size_t k = 0; k < count; k++) {
            prover->ring->work = 0;
            prover->ring->budget = WRITER_BUDGET;
            is_finished &= !noted[k].writer;
            if (noted[k].writer)
                noted[k].writer(prover, noted[k].subject);
            else
                write_line(prover, noted[k]);
        }
    }
    pop_work_count = work;
}

static PopExpr in_factors(PopProver *prover, PopFraction fraction, const PopExpr *meanings)
{
    PopRing *ring = prover->ring;
    if (fraction.top->length + fraction.bottom->length > LONGEST_SHOWN)
        return NULL;
    size_t work = ring->work;
    size_t budget = ring->budget;
    ring->work = 0;
    ring->budget = SIZE_MAX;
    PopExpr shown = pop_fraction_expr(prover->graph, ring, fraction, meanings);
    ring->work = work;
    ring->budget = budget;
    return shown->printed_size <= LONGEST_SHOWN ? shown : NULL;
}

PopExpr pop_hypotheses_shown(const PopHypotheses *known, PopFraction fraction)
{
    return in_factors(known->prover, fraction, pop_hypotheses_meanings(known));
}

typedef struct {
    PopExpr name;
    PopFraction fraction;
    const PopExpr *meanings;
} Value;

static void write_value(PopProver *prover, const void *subject)
{
    const Value *value = subject;
    PopExpr shown = in_factors(prover, value->fraction, value->meanings);
    if (shown && shown != value->name)
        pop_write_equation(prover, value->name, shown);
    else if (!shown)
        pop_write_remark(prover, pop_format(prover->arena, "Here %s has a numerator of %ld terms.",
                                            value->name->name ? value->name->name : "it",
                                            value->fraction.top->length));
}

void pop_write_value(const PopHypotheses *known, PopExpr name, PopFraction fraction)
{
    if (known->prover->writes && fraction.top)
        pop_write_later(known->prover, write_value,
                        &(Value){name, fraction, pop_hypotheses_meanings(known)}, sizeof(Value));
}
