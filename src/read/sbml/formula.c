/* Builds the text of expressions with the brackets that they need, and keeps it within the limits
 * of the study's reader, so that a refusal can name a line of the SBML file. */
#include "read/sbml/translation.h"

#include "base/number.h"
#include "expr/print.h"
#include "read/text/plain.h"

#include <math.h>
#include <string.h>

enum {
    MOST_BRACKETS = POP_DEEPEST_NESTING - 10,
    GREATEST_HEIGHT = 900,
    GREATEST_DEPTH = POP_DEEPEST_EXPRESSION - 100,
    /* The rest is left to the claims. */
    MOST_WORK = POP_LARGEST_EXPANSION / 10 * 9,
    MOST_DRAFTED_BYTES = 16 * POP_LARGEST_FILE,
    DEEPEST_RECURSION = 1500,
    LONGEST_CHAIN = 1000,
    LINE_WIDTH = 92
};

static uint32_t larger(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

_Noreturn static void refuse_depth(const PopSbmlWriter *writer)
{
    POP_SBML_REFUSE(writer->file, writer->line, "simplify it, or the rules and functions it uses",
                    "this formula is nested deeper than the limit");
}

_Noreturn static void refuse_size(const PopSbmlWriter *writer)
{
    POP_SBML_REFUSE(writer->file, writer->line, "call functions from functions less often",
                    "with its functions expanded, the model is larger than the limit");
}

void pop_sbml_descend(PopSbmlWriter *writer, const PopSbmlMath *math)
{
    writer->line = math->line;
    if (++writer->recursion > DEEPEST_RECURSION)
        refuse_depth(writer);
    /* Each visit costs time, even if its text is never used. */
    writer->bytes += 16;
    if (writer->bytes > MOST_DRAFTED_BYTES)
        refuse_size(writer);
}

PopSbmlFormula pop_sbml_word(const char *text, unsigned traits)
{
    return (PopSbmlFormula){.text = text,
                            .binding = POP_BINDS_ATOM,
                            .traits = traits,
                            .height = 1,
                            .depth = 1,
                            .work = 1};
}

PopSbmlFormula pop_sbml_named(const char *name, PopSbmlFormula formula)
{
    PopSbmlFormula named = pop_sbml_word(name, formula.traits);
    named.depth = formula.depth + 1;
    named.lags = formula.lags;
    return named;
}

PopSbmlFormula pop_sbml_number(PopSbmlWriter *writer, double value)
{
    if (isnan(value))
        return pop_sbml_binary(writer, POP_DIV, pop_sbml_word("0", 0), pop_sbml_word("0", 0));
    PopSbmlFormula size =
        pop_sbml_word(pop_format(writer->arena, "%s", pop_number_text(fabs(value)).text), 0);
    return value < 0 ? pop_sbml_prefix(writer, POP_NEG, size) : size;
}

static void absorb(PopSbmlWriter *writer, PopSbmlFormula *whole, PopText *text, PopSbmlFormula part,
                   bool is_bracketed)
{
    writer->bytes += strlen(part.text);
    whole->work += part.work;
    if (whole->work > MOST_WORK || writer->bytes > MOST_DRAFTED_BYTES)
        refuse_size(writer);
    pop_text_format(text, is_bracketed ? "(%s)" : "%s", part.text);
    whole->traits |= part.traits;
    whole->brackets = larger(whole->brackets, part.brackets + is_bracketed);
    whole->height = larger(whole->height, part.height);
    whole->depth = larger(whole->depth, part.depth);
    whole->lags = larger(whole->lags, whole->lags + part.lags);
}

static PopSbmlFormula finish(const PopSbmlWriter *writer, PopSbmlFormula whole, const PopText *text,
                             size_t operations)
{
    whole.text = pop_text_string(text);
    whole.height++;
    whole.work++;
    whole.depth += (uint32_t)operations;
    if (whole.brackets > MOST_BRACKETS || whole.height > GREATEST_HEIGHT ||
        whole.depth > GREATEST_DEPTH)
        refuse_depth(writer);
    return whole;
}

PopSbmlFormula pop_sbml_condition(PopSbmlWriter *writer, PopSbmlFormula formula)
{
    return formula.is_condition
               ? formula
               : pop_sbml_binary(writer, POP_NOT_EQUAL, formula, pop_sbml_word("0", 0));
}

PopSbmlFormula pop_sbml_prefix(PopSbmlWriter *writer, PopOp op, PopSbmlFormula operand)
{
    PopText text = {.arena = writer->arena};
    PopSbmlFormula whole = {.binding = pop_op_info(op)->binding, .is_condition = op == POP_NOT};
    pop_add_operator(&text, op);
    if (op == POP_NOT) {
        operand = pop_sbml_condition(writer, operand);
        absorb(writer, &whole, &text, operand, operand.binding < POP_BINDS_ATOM);
    } else {
        /* -(a*b) is (-a)*b to the last bit. */
        whole.binding = operand.binding == POP_BINDS_PRODUCT ? POP_BINDS_PRODUCT : whole.binding;
        absorb(writer, &whole, &text, operand,
               operand.binding < POP_BINDS_PRODUCT || operand.text[0] == '-');
    }
    whole.brackets++;
    return finish(writer, whole, &text, 1);
}

/* A chain is as deep as it is long, so a very long one is cut into groups. */
static PopSbmlFormula grouped(PopSbmlWriter *writer, const PopSbmlFormula *operands, size_t count)
{
    PopOp joiner = operands[1].joiner == POP_SUB ? POP_ADD : operands[1].joiner;
    size_t half = count / 2;
    PopSbmlFormula first = pop_sbml_chain(writer, operands, half);
    return pop_sbml_binary(writer, joiner, first,
                           pop_sbml_chain(writer, operands + half, count - half));
}

PopSbmlFormula pop_sbml_chain(PopSbmlWriter *writer, const PopSbmlFormula *operands, size_t count)
{
    if (count > LONGEST_CHAIN && !pop_op_compares(operands[1].joiner))
        return grouped(writer, operands, count);
    PopSbmlFormula first =
        operands[0].joiner == POP_SUB ? pop_sbml_prefix(writer, POP_NEG, operands[0]) : operands[0];
    if (count == 1)
        return first;
    PopOp op = operands[1].joiner;
    PopBinding binding = pop_op_info(op)->binding;
    PopText text = {.arena = writer->arena};
    PopSbmlFormula whole = {.binding = binding, .is_condition = pop_op_gives_truth(op)};
    for (size_t k = 0; k < count; k++) {
        PopSbmlFormula operand = k == 0 ? first : operands[k];
        if (k > 0)
            pop_add_operator(&text, operand.joiner);
        if (binding <= POP_BINDS_AND)
            operand = pop_sbml_condition(writer, operand);
        bool doubles_sign = k > 0 && binding >= POP_BINDS_SUM && operand.text[0] == '-';
        absorb(writer, &whole, &text, operand,
               doubles_sign || pop_needs_brackets(binding, operand.binding, k == 0));
    }
    whole.brackets += op == POP_POW;
    return finish(writer, whole, &text, count - 1);
}

PopSbmlFormula pop_sbml_binary(PopSbmlWriter *writer, PopOp op, PopSbmlFormula a, PopSbmlFormula b)
{
    a.joiner = POP_NUMBER;
    b.joiner = op;
    return pop_sbml_chain(writer, (PopSbmlFormula[]){a, b}, 2);
}

PopSbmlFormula pop_sbml_call(PopSbmlWriter *writer, const char *name, const PopSbmlFormula *body,
                             const PopSbmlFormula *arguments, size_t count)
{
    /* As much as any built-in function that is a formula in others. */
    static const PopSbmlFormula builtin = {.height = 5, .depth = 5, .work = 10};
    body = body ? body : &builtin;
    PopText text = {.arena = writer->arena};
    PopSbmlFormula whole = {.binding = POP_BINDS_ATOM,
                            .is_condition = body->is_condition,
                            .height = body->height,
                            .work = body->work + 4 * (uint32_t)count};
    pop_text_format(&text, "%s(", name);
    for (size_t k = 0; k < count; k++) {
        absorb(writer, &whole, &text, arguments[k], false);
        pop_text_add(&text, k + 1 < count ? ", " : ")");
    }
    whole.brackets++;
    return finish(writer, whole, &text, body->depth + count);
}

const char *pop_sbml_use(PopSbmlWriter *writer, PopSbmlFormula formula)
{
    writer->work += formula.work;
    if (writer->work > MOST_WORK)
        refuse_size(writer);
    if (formula.depth > GREATEST_DEPTH)
        refuse_depth(writer);
    return formula.text;
}

void pop_sbml_write(PopSbmlWriter *writer, PopSbmlSection section, const char *line,
                    const char *label)
{
    PopText *text = &writer->sections[section];
    const char *start = line;
    pop_text_add(text, "  ");
    /* A line goes on after an operator or a comma. */
    for (const char *at = line; *at && line[0] != '#'; at++) {
        if (at - start >= LINE_WIDTH && *at == ' ' && strchr("+-,", at[-1])) {
            pop_text_format(text, "%.*s\n      ", (int)(at - start), start);
            start = at + 1;
        }
    }
    pop_text_add(text, start);
    label = pop_safe_prose(writer->arena, label, POP_PROSE_LABEL);
    if (label)
        pop_text_format(text, "  # %s", label);
    pop_text_add(text, "\n");
}

void pop_sbml_define(PopSbmlWriter *writer, PopSbmlSection section, const char *head,
                     PopSbmlFormula formula, const char *label)
{
    pop_sbml_write(writer, section,
                   pop_format(writer->arena, "%s = %s", head, pop_sbml_use(writer, formula)),
                   label);
}
