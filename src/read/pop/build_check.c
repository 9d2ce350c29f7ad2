/* The conditions of a claim, cut into parts that are judged one by one. */
#include "read/pop/build.h"

#include "eval/interval.h"
#include "expr/walk.h"

typedef struct {
    PopCheck *items;
    size_t count;
} Checks;

static bool is_conjunction(const PopSyntax *syntax)
{
    return syntax->kind == POP_SYNTAX_CHAIN && syntax->children[1]->joiner == POP_AND;
}

void pop_add_conjuncts(PopReader *reader, PopScope *scope, const PopSyntax *syntax,
                       PopCheck **checks, size_t *count)
{
    for (size_t i = 0; is_conjunction(syntax) && i < syntax->count; i++)
        pop_add_conjuncts(reader, scope, syntax->children[i], checks, count);
    if (is_conjunction(syntax))
        return;
    PopCheck check = pop_lower_check(reader, scope, syntax, true);
    *POP_APPEND(reader->reading.arena, *checks, *count) = check;
}

static Checks joined(PopArena *arena, Checks first, const PopCheck *more, size_t count)
{
    Checks all = {0};
    for (size_t i = 0; i < first.count + count; i++)
        *POP_APPEND(arena, all.items, all.count) =
            i < first.count ? first.items[i] : more[i - first.count];
    return all;
}

static void add_sides(PopArena *arena, PopCheck *to, const PopCheck *from)
{
    for (size_t i = 0; i < from->side_count; i++)
        *POP_APPEND(arena, to->sides, to->side_count) = from->sides[i];
}

static void add_check(PopReader *reader, PopClaim *claim, Checks premises, PopCheck conclusion,
                      const char *text)
{
    PopArena *arena = reader->reading.arena;
    PopGraph *graph = reader->study.model.graph;
    PopCheck check = conclusion;
    if (premises.count > 0) {
        check = (PopCheck){.is_condition = true,
                           .premises = premises.items,
                           .premise_count = premises.count,
                           .conclusion = POP_COPY(arena, PopCheck, &conclusion, 1)};
        PopExpr all = NULL;
        for (size_t i = 0; i < premises.count; i++) {
            all = pop_both_exist(graph, all, premises.items[i].phrase.expr);
            add_sides(arena, &check, &premises.items[i]);
        }
        add_sides(arena, &check, &conclusion);
        check.phrase = (PopPhrase){text, pop_implication(graph, all, conclusion.phrase.expr)};
    }
    *POP_APPEND(arena, claim->checks, claim->check_count) = check;
}

static bool has_calls(const PopClaim *claim, const PopCheck *check)
{
    for (size_t k = 0; k < claim->call_count; k++)
        if (pop_contains(check->phrase.expr, claim->calls[k].value) ||
            pop_contains(check->phrase.expr, claim->calls[k].exists))
            return true;
    return false;
}

static PopCheck negated(PopReader *reader, PopCheck check)
{
    check.phrase = (PopPhrase){pop_format(reader->reading.arena, "not (%s)", check.phrase.text),
                               pop_unary(reader->study.model.graph, POP_NOT, check.phrase.expr)};
    return check;
}

/* The side that is a plain formula, or else a comparison, divides the cases in two. */
static void add_equivalence(PopReader *reader, PopClaim *claim, Checks premises, PopCheck left,
                            PopCheck right, const char *text)
{
    PopArena *arena = reader->reading.arena;
    bool right_divides = has_calls(claim, &left) &&
                         (!has_calls(claim, &right) || left.side_count < right.side_count);
    PopCheck divider = right_divides ? right : left;
    PopCheck other = right_divides ? left : right;
    divider.is_side_of_iff = true;
    add_check(reader, claim, joined(arena, premises, &divider, 1), other, text);
    divider = negated(reader, divider);
    add_check(reader, claim, joined(arena, premises, &divider, 1), negated(reader, other), text);
}

/* `lead` is the text of the premises, as in "a > 1 implies ". */
static void add_under(PopReader *reader, PopScope *scope, const PopSyntax *syntax, Checks premises,
                      const char *lead)
{
    PopArena *arena = reader->reading.arena;
    if (is_conjunction(syntax)) {
        for (size_t i = 0; i < syntax->count; i++)
            add_under(reader, scope, syntax->children[i], premises, lead);
    } else if (syntax->kind == POP_SYNTAX_IMPLICATION) {
        Checks all = joined(arena, premises, NULL, 0);
        pop_add_conjuncts(reader, scope, syntax->children[0], &all.items, &all.count);
        if (all.count > POP_MOST_PREMISES)
            pop_read_fail(&reader->reading, syntax->span, "move some to a 'given' line",
                          "there are more conditions before 'implies' than the limit of %d",
                          POP_MOST_PREMISES);
        add_under(reader, scope, syntax->children[1], all,
                  pop_format(arena, "%s%s implies ", lead,
                             pop_span_text(arena, syntax->children[0]->span)));
    } else if (syntax->kind == POP_SYNTAX_EQUIVALENCE) {
        PopCheck left = pop_lower_check(reader, scope, syntax->children[0], true);
        for (size_t i = 1; i < syntax->count; i++) {
            PopCheck right = pop_lower_check(reader, scope, syntax->children[i], true);
            add_equivalence(reader, scope->claim, premises, left, right,
                            pop_format(arena, premises.count > 0 ? "%s(%s iff %s)" : "%s%s iff %s",
                                       lead, left.phrase.text, right.phrase.text));
            left = right;
        }
    } else {
        PopCheck check = pop_lower_check(reader, scope, syntax, true);
        add_check(reader, scope->claim, premises, check,
                  pop_format(arena, "%s%s", lead, check.phrase.text));
    }
}

void pop_add_checks(PopReader *reader, PopScope *scope, const PopSyntax *syntax)
{
    add_under(reader, scope, syntax, (Checks){0}, "");
}

/* They are read anew for each claim, since a check function belongs to one claim. */
void pop_add_assumptions(PopReader *reader, PopClaim *claim)
{
    if (reader->assumption_count == 0)
        return;
    PopScope *scope = pop_scope_new(reader->reading.arena, reader->model);
    scope->is_claim = true;
    scope->claim = claim;
    size_t first = claim->given_count;
    for (size_t i = 0; i < reader->assumption_count; i++)
        pop_add_conjuncts(reader, scope, reader->assumptions[i], &claim->givens,
                          &claim->given_count);
    for (size_t i = first; i < claim->given_count; i++)
        claim->givens[i].is_assumed = true;
}

static void warn_if_outside(PopReader *reader, const PopStatement *line)
{
    const PopSymbol *symbol = pop_look_up(reader->model, line->subject->text);
    const PopInput *input =
        symbol->kind == POP_SYMBOL_INPUT ? &reader->study.model.inputs[symbol->index] : NULL;
    if (!input || !pop_is_plain_parameter(input) || pop_uses(input->range->low, POP_INPUT) ||
        pop_uses(input->range->high, POP_INPUT))
        return;
    PopInterval value = pop_interval_of(input->definition, NULL);
    if (value.high < pop_interval_of(input->range->low, NULL).low ||
        value.low > pop_interval_of(input->range->high, NULL).high)
        pop_read_warn(&reader->reading, line->subject->span,
                      pop_format(reader->reading.arena,
                                 "the value of '%s' lies outside its range, so 'for all "
                                 "parameters' leaves it out",
                                 symbol->name));
}

void pop_define_assumptions(PopReader *reader, const PopBlock *model)
{
    for (size_t i = 0; i < model->count; i++)
        if (model->statements[i].kind == POP_LINE_RANGE)
            warn_if_outside(reader, &model->statements[i]);
    for (size_t i = 0; i < model->count; i++)
        if (model->statements[i].kind == POP_LINE_ASSUME)
            *POP_APPEND(reader->reading.arena, reader->assumptions, reader->assumption_count) =
                model->statements[i].subject;
    PopClaim bare = {0};
    pop_add_assumptions(reader, &bare);
    reader->study.assumptions = bare.givens;
    reader->study.assumption_count = bare.given_count;
}
