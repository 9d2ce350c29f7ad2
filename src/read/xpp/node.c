/* Formulas: making them within the limits, and printing them as a study spells them. */
#include "read/xpp/xpp.h"

#include "expr/print.h"

#include <math.h>

/* A formula is made as parsed and again as resolved. */
enum { MOST_NODES = 2 * POP_XPP_MOST_OPERATIONS, LINE_WIDTH = 84 };

static PopBinding binding_of(PopXppFormula formula)
{
    return pop_op_info(formula->op)->binding;
}

static const PopXppSymbol *later(const PopXppSymbol *a, const PopXppSymbol *b)
{
    if (!a || !b)
        return a ? a : b;
    if (a->kind != b->kind)
        return a->kind == POP_XPP_FIXED ? a : b;
    return a->order > b->order ? a : b;
}

static void require_within_limits(PopXpp *xpp, const PopXppNode *node)
{
    if (node->nesting > POP_XPP_DEEPEST_NESTING)
        POP_XPP_FAIL(xpp, node->place, "name the inner parts as fixed quantities",
                     "the formula is nested deeper than the limit of %d", POP_XPP_DEEPEST_NESTING);
    if (node->depth > POP_XPP_DEEPEST_FORMULA)
        POP_XPP_FAIL(xpp, node->place, "group a long sum into parts with brackets",
                     "the formula is deeper than the limit of %d operations",
                     POP_XPP_DEEPEST_FORMULA);
    if (node->size > POP_XPP_MOST_OPERATIONS || ++xpp->nodes > MOST_NODES)
        POP_XPP_FAIL(xpp, node->place, "use a smaller model",
                     "written out, the formulas pass the limit of %d operations",
                     POP_XPP_MOST_OPERATIONS);
}

PopXppFormula pop_xpp_node(PopXpp *xpp, PopXppNode node)
{
    unsigned deepest = 0;
    for (size_t k = 0; k < node.count; k++) {
        PopXppFormula operand = node.operands[k];
        bool goes_on = k == 0 && binding_of(operand) == binding_of(&node) &&
                       pop_groups_left(binding_of(&node));
        unsigned nesting = operand->nesting + !goes_on;
        node.nesting = nesting > node.nesting ? nesting : node.nesting;
        deepest = operand->depth > deepest ? operand->depth : deepest;
        node.size += operand->size;
        node.uses |= operand->uses;
        node.latest = later(node.latest, operand->latest);
    }
    node.depth += deepest + 1;
    node.size++;
    require_within_limits(xpp, &node);
    if (node.count > 0)
        node.operands = POP_COPY(xpp->arena, PopXppFormula, node.operands, node.count);
    return POP_COPY(xpp->arena, PopXppNode, &node, 1);
}

PopXppFormula pop_xpp_apply(PopXpp *xpp, PopOp op, PopXppFormula a, PopXppFormula b)
{
    double second = b ? b->value : 0;
    return pop_xpp_node(xpp, (PopXppNode){.op = op,
                                          .place = a->place,
                                          .operands = (PopXppFormula[]){a, b},
                                          .count = b ? 2 : 1,
                                          .value = isnan(a->value) || isnan(second)
                                                       ? (double)NAN
                                                       : pop_op_apply(op, a->value, second, 0)});
}

PopXppFormula pop_xpp_integer(PopXpp *xpp, PopXppPlace place, long value)
{
    PopXppFormula size =
        pop_xpp_node(xpp, (PopXppNode){.op = POP_NUMBER,
                                       .text = pop_format(xpp->arena, "%ld", labs(value)),
                                       .place = place,
                                       .value = (double)labs(value)});
    return value < 0 ? pop_xpp_apply(xpp, POP_NEG, size, NULL) : size;
}

PopXppFormula pop_xpp_condition(PopXpp *xpp, PopXppFormula formula)
{
    if (pop_op_gives_truth(formula->op))
        return formula;
    return pop_xpp_apply(xpp, POP_NOT_EQUAL, formula, pop_xpp_integer(xpp, formula->place, 0));
}

typedef struct {
    PopText *out;
    size_t line_start;
    bool is_for_message;
} Printer;

static void print(Printer *printer, PopXppFormula formula);

static void print_operand(Printer *printer, PopXppFormula operand, bool has_brackets)
{
    pop_text_add(printer->out, has_brackets ? "(" : "");
    print(printer, operand);
    pop_text_add(printer->out, has_brackets ? ")" : "");
}

/* A study's line may go on at the space after an operator or a comma. */
static void break_if_full(Printer *printer)
{
    PopText *out = printer->out;
    size_t last = out->length - 1;
    if (printer->is_for_message || out->bytes[last] != ' ' ||
        last - printer->line_start <= LINE_WIDTH)
        return;
    out->bytes[last] = '\n';
    printer->line_start = out->length;
    pop_text_add(out, "      ");
}

static void print_binary(Printer *printer, PopXppFormula formula)
{
    PopBinding binding = binding_of(formula);
    PopBinding right = binding_of(formula->operands[1]);
    /* A message shows what is compared, since XPPAUT binds comparisons more tightly. */
    if (binding == POP_BINDS_COMPARISON && printer->is_for_message)
        binding = POP_BINDS_SIGN;
    print_operand(printer, formula->operands[0],
                  pop_needs_brackets(binding, binding_of(formula->operands[0]), true));
    pop_add_operator(printer->out, formula->op);
    break_if_full(printer);
    print_operand(printer, formula->operands[1],
                  pop_needs_brackets(binding, right, false) ||
                      (right == POP_BINDS_SIGN && binding >= POP_BINDS_SUM));
}

static void print(Printer *printer, PopXppFormula formula)
{
    PopText *out = printer->out;
    if (out->length > POP_LARGEST_FILE)
        return;
    if (formula->op == POP_NEG || formula->op == POP_NOT) {
        pop_add_operator(out, formula->op);
        print_operand(printer, formula->operands[0],
                      binding_of(formula->operands[0]) < POP_BINDS_POWER);
    } else if (binding_of(formula) != POP_BINDS_ATOM) {
        print_binary(printer, formula);
    } else {
        pop_text_add(out, formula->text);
        for (size_t k = 0; k < formula->count; k++) {
            pop_text_add(out, k == 0 ? "(" : ", ");
            break_if_full(printer);
            print(printer, formula->operands[k]);
        }
        pop_text_add(out, formula->count > 0 ? ")" : "");
    }
}

void pop_xpp_print(PopText *out, PopXppFormula formula)
{
    Printer printer = {.out = out, .line_start = out->length};
    while (printer.line_start > 0 && out->bytes[printer.line_start - 1] != '\n' &&
           out->length - printer.line_start <= LINE_WIDTH)
        printer.line_start--;
    print(&printer, formula);
}

const char *pop_xpp_spell(const PopXpp *xpp, PopXppFormula formula)
{
    PopText text = {.arena = xpp->arena};
    print(&(Printer){.out = &text, .is_for_message = true}, formula);
    return pop_text_string(&text);
}
