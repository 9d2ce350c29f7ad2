#include "report/html/mathml.h"

#include "expr/print.h"
#include "report/html/symbol.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    PopText *out;
    unsigned notation;
} Setter;

/* Where mathematics spells an operation otherwise than a study does. */
static const char *const SPELLINGS[POP_OP_COUNT] = {
    [POP_PI] = "π",
    [POP_INFINITY] = "∞",
    [POP_SUB] = "−",
    [POP_LESS] = "&lt;",
    [POP_LESS_EQUAL] = "≤",
    [POP_GREATER] = "&gt;",
    [POP_GREATER_EQUAL] = "≥",
    [POP_EQUAL] = "=",
    [POP_NOT_EQUAL] = "≠",
    [POP_AND] = "∧",
    [POP_OR] = "∨",
    [POP_NOT] = "¬",
    [POP_NEG] = "−",
    [POP_ASIN] = "arcsin",
    [POP_ACOS] = "arccos",
    [POP_ATAN] = "arctan",
    [POP_HIGHEST] = "max",
    [POP_LOWEST] = "min",
};

static const char *spelling(PopOp op)
{
    return SPELLINGS[op] ? SPELLINGS[op] : pop_op_info(op)->name;
}

static bool number_has(const Setter *setter, PopExpr expr, char mark)
{
    return expr->op == POP_NUMBER &&
           strchr(pop_rational_text(setter->out->arena, expr->exact), mark) != NULL;
}

static bool is_fraction(const Setter *setter, PopExpr expr)
{
    return expr->op == POP_DIV || expr->op == POP_RATIO || number_has(setter, expr, '/');
}

static bool is_tall(const Setter *setter, PopExpr expr)
{
    if (is_fraction(setter, expr) || expr->op == POP_IF || expr->op == POP_TOTAL)
        return true;
    for (size_t i = expr->op == POP_NAMED; i < expr->operand_count; i++) {
        if (is_tall(setter, expr->operands[i]))
            return true;
    }
    return false;
}

/* exp(x) is set as a power of e while that stays legible. */
static bool is_power(const Setter *setter, PopExpr expr)
{
    enum { LARGEST_EXPONENT = 10 };
    return expr->op == POP_POW || (expr->op == POP_EXP && !is_tall(setter, expr) &&
                                   expr->printed_size <= LARGEST_EXPONENT);
}

static bool is_over_space(PopExpr expr)
{
    return expr->op == POP_LAPLACE || pop_op_reduces(expr->op);
}

static bool has_node(const Setter *setter, PopExpr expr)
{
    PopVariable variable = expr->variable;
    if (expr->op != POP_VARIABLE || variable.kind != POP_STATE)
        return false;
    bool has_level = variable.level != 0 || (setter->notation & POP_NOTATION_LEVELS);
    return (has_level && (setter->notation & POP_NOTATION_X)) || variable.offsets[0] != 0 ||
           variable.offsets[1] != 0;
}

static PopBinding binding_of(const Setter *setter, PopExpr expr)
{
    if (is_fraction(setter, expr) || is_power(setter, expr))
        return POP_BINDS_POWER;
    if (expr->op == POP_IF)
        return POP_BINDS_OR;
    if (expr->op == POP_NEG || is_over_space(expr) || number_has(setter, expr, 'e'))
        return POP_BINDS_PRODUCT;
    return expr->op == POP_NUMBER ? POP_BINDS_ATOM : pop_op_info(expr->op)->binding;
}

/* The part that is set first, or NULL if that is a bracket. */
static PopExpr first_part(const Setter *setter, PopExpr expr)
{
    if (expr->op != POP_ADD && expr->op != POP_SUB && expr->op != POP_MUL)
        return expr;
    PopExpr left = expr->operands[0];
    return binding_of(setter, left) < binding_of(setter, expr) ? NULL : first_part(setter, left);
}

static bool starts_with_sign(const Setter *setter, PopExpr expr)
{
    PopExpr first = first_part(setter, expr);
    return first &&
           (first->op == POP_NEG || (first->op == POP_NUMBER && fmpq_sgn(first->exact) < 0));
}

static void add_bare(const Setter *setter, PopExpr expr);

static void add_fence(const Setter *setter, const char *fence, bool tall)
{
    pop_text_format(setter->out, "<mo%s>%s</mo>", tall ? "" : " stretchy=\"false\"", fence);
}

static void add_fenced(const Setter *setter, const char *open, const PopExpr *items, size_t count,
                       const char *close)
{
    bool tall = false;
    for (size_t i = 0; i < count; i++)
        tall |= is_tall(setter, items[i]);
    pop_text_add(setter->out, "<mrow>");
    add_fence(setter, open, tall);
    for (size_t i = 0; i < count; i++) {
        pop_text_add(setter->out, i > 0 ? "<mo>,</mo>" : "");
        add_bare(setter, items[i]);
    }
    add_fence(setter, close, tall);
    pop_text_add(setter->out, "</mrow>");
}

static void add_operand(const Setter *setter, PopExpr expr, PopBinding least)
{
    if (binding_of(setter, expr) < least)
        add_fenced(setter, "(", &expr, 1, ")");
    else
        add_bare(setter, expr);
}

/* For places where a leading sign would be misread: after an operator, or under a power. */
static void add_unsigned(const Setter *setter, PopExpr expr, PopBinding least)
{
    if (starts_with_sign(setter, expr))
        add_fenced(setter, "(", &expr, 1, ")");
    else
        add_operand(setter, expr, least);
}

static void add_between(const Setter *setter, const char *start, PopExpr expr, const char *end)
{
    pop_text_add(setter->out, start);
    add_bare(setter, expr);
    pop_text_add(setter->out, end);
}

static const char *index_text(PopArena *arena, char letter, int offset)
{
    if (offset == 0)
        return pop_format(arena, "<mi>%c</mi>", letter);
    return pop_format(arena, "<mi>%c</mi><mo lspace=\"0\" rspace=\"0\">%s</mo><mn>%d</mn>", letter,
                      offset > 0 ? "+" : "−", abs(offset));
}

static void add_state(const Setter *setter, PopExpr expr)
{
    PopArena *arena = setter->out->arena;
    PopVariable state = expr->variable;
    const char *level = index_text(arena, 'n', state.level);
    if (!has_node(setter, expr)) {
        bool has_level = state.level != 0 || (setter->notation & POP_NOTATION_LEVELS);
        pop_symbol_add(setter->out, expr->name, has_level ? level : NULL, NULL);
        return;
    }
    const char *node = index_text(arena, 'i', state.offsets[0]);
    if ((setter->notation & POP_NOTATION_Y) || state.offsets[1] != 0)
        node = pop_format(arena, "%s<mo>,</mo>%s", node, index_text(arena, 'j', state.offsets[1]));
    pop_symbol_add(setter->out, expr->name, node, level);
}

/* Without space, dx is a name like any other: the death rate of x, say. */
static bool is_mesh_step(const Setter *setter, PopExpr expr)
{
    return ((setter->notation & POP_NOTATION_X) && pop_same(expr->name, "dx")) ||
           ((setter->notation & POP_NOTATION_Y) && pop_same(expr->name, "dy"));
}

static void add_name(const Setter *setter, PopExpr expr)
{
    if (expr->op == POP_VARIABLE && expr->variable.kind == POP_STATE)
        add_state(setter, expr);
    else if (is_mesh_step(setter, expr))
        pop_symbol_add_step(setter->out, expr->name[1]);
    else
        pop_symbol_add(setter->out, expr->name, NULL, NULL);
}

static void add_over_space(const Setter *setter, PopExpr expr)
{
    static const char domain[] = "<mi mathvariant=\"normal\">Ω</mi>";
    static const char gap[] = "<mspace width=\"0.2em\"></mspace>";
    PopText *out = setter->out;
    if (expr->op == POP_LAPLACE)
        pop_text_add(out, "<msup><mi mathvariant=\"normal\">∇</mi><mn>2</mn></msup>");
    else if (expr->op == POP_TOTAL)
        pop_text_format(out, "<msub><mo>∫</mo>%s</msub>", domain);
    else
        pop_text_format(out, "<munder><mi>%s</mi>%s</munder>%s", spelling(expr->op), domain, gap);
    /* Only an integral has a mark of its own where it ends. */
    add_unsigned(setter, expr->operands[0],
                 expr->op == POP_TOTAL ? POP_BINDS_PRODUCT : POP_BINDS_ATOM);
    if (expr->op != POP_TOTAL)
        return;
    for (const char *at = setter->notation & POP_NOTATION_Y ? "xy" : "x"; *at; at++)
        pop_text_format(out, "%s<mi mathvariant=\"normal\">d</mi><mi>%c</mi>", gap, *at);
}

static void add_sum(const Setter *setter, PopExpr expr, const char *between)
{
    if (expr->op != POP_ADD && expr->op != POP_SUB) {
        add_operand(setter, expr, POP_BINDS_SUM);
        return;
    }
    add_sum(setter, expr->operands[0], between);
    pop_text_format(setter->out, "%s<mo form=\"infix\">%s</mo>", between, spelling(expr->op));
    add_unsigned(setter, expr->operands[1],
                 expr->op == POP_ADD ? POP_BINDS_SUM : POP_BINDS_PRODUCT);
}

static bool is_word(const Setter *setter, PopExpr expr)
{
    if (expr->op == POP_POW)
        return is_word(setter, expr->operands[0]);
    if (expr->op == POP_VARIABLE || expr->op == POP_NAMED)
        return pop_symbol_is_word(setter->out->arena, expr->name);
    return expr->op >= POP_MIN;
}

/* Factors stand side by side, unless they would read as one number or one word. */
static void add_product(const Setter *setter, PopExpr left, PopExpr right)
{
    PopExpr last = left;
    while (last->op == POP_MUL || last->op == POP_NEG)
        last = last->operands[last->operand_count - 1];
    PopExpr next = starts_with_sign(setter, right) || binding_of(setter, right) < POP_BINDS_PRODUCT
                       ? NULL
                       : first_part(setter, right);
    PopExpr base = next && next->op == POP_POW ? next->operands[0] : next;
    /* An operator over space would seem to act on the next factor too. */
    bool is_open = is_over_space(last) && last->op != POP_TOTAL;
    add_operand(setter, left, is_open ? POP_BINDS_ATOM : POP_BINDS_PRODUCT);
    if (next && (base->op == POP_NUMBER || (last->op == POP_NUMBER && is_fraction(setter, next))))
        pop_text_add(setter->out, "<mo>⋅</mo>");
    else if (is_word(setter, last) || (next && is_word(setter, next)))
        pop_text_add(setter->out, "<mspace width=\"0.2em\"></mspace>");
    add_unsigned(setter, right, POP_BINDS_PRODUCT);
}

static void add_power(const Setter *setter, PopExpr expr)
{
    pop_text_add(setter->out, "<msup><mrow>");
    if (expr->op == POP_EXP)
        pop_text_add(setter->out, "<mi mathvariant=\"normal\">e</mi>");
    else if (has_node(setter, expr->operands[0]))
        add_fenced(setter, "(", expr->operands, 1, ")");
    else
        add_unsigned(setter, expr->operands[0], POP_BINDS_ATOM);
    add_between(setter, "</mrow><mrow>", expr->operands[expr->operand_count - 1], "</mrow></msup>");
}

static void add_cases(const Setter *setter, PopExpr expr)
{
    pop_text_add(setter->out, "<mrow><mo>{</mo><mtable class=\"cases\" columnalign=\"left\">");
    for (; expr->op == POP_IF; expr = expr->operands[2]) {
        add_between(setter, "<mtr><mtd>", expr->operands[1], "</mtd>");
        add_between(setter, "<mtd><mtext>if&#160;</mtext><mrow>", expr->operands[0],
                    "</mrow></mtd></mtr>");
    }
    add_between(setter, "<mtr><mtd>", expr,
                "</mtd><mtd><mtext>otherwise</mtext></mtd></mtr></mtable></mrow>");
}

static void add_past(const Setter *setter, PopExpr expr)
{
    const char *name = expr->operands[0]->name;
    size_t length = strcspn(name, "'");
    pop_symbol_add(setter->out, pop_substring(setter->out->arena, name, length), NULL, NULL);
    for (const char *prime = name + length; *prime; prime++)
        pop_text_add(setter->out, "<mo lspace=\"0\" rspace=\"0\">′</mo>");
    add_fenced(setter, "(", expr->operands + 1, 1, ")");
}

/* Whatever has no notation of its own: comparisons, logic, constants and calls. */
static void add_by_name(const Setter *setter, PopExpr expr)
{
    PopBinding binding = pop_op_info(expr->op)->binding;
    if (binding == POP_BINDS_ATOM) {
        pop_text_format(setter->out, "<mi>%s</mi>", spelling(expr->op));
        if (expr->operand_count > 0)
            add_fenced(setter, "(", expr->operands, expr->operand_count, ")");
        return;
    }
    if (expr->op != POP_NOT)
        add_operand(setter, expr->operands[0], binding + (binding == POP_BINDS_COMPARISON));
    pop_text_format(setter->out, "<mo>%s</mo>", spelling(expr->op));
    add_operand(setter, expr->operands[expr->operand_count - 1],
                expr->op == POP_NOT ? POP_BINDS_ATOM : binding + 1);
}

static void add_bare(const Setter *setter, PopExpr expr)
{
    const PopExpr *operands = expr->operands;
    if (is_power(setter, expr)) {
        add_power(setter, expr);
        return;
    }
    switch (expr->op) {
    case POP_NUMBER: pop_symbol_add_number(setter->out, expr); break;
    case POP_VARIABLE:
    case POP_NAMED:
        add_name(setter, expr);
        if (expr->operand_count > 1)
            add_fenced(setter, "(", operands + 1, expr->operand_count - 1, ")");
        break;
    case POP_ADD:
    case POP_SUB: add_sum(setter, expr, ""); break;
    case POP_MUL: add_product(setter, operands[0], operands[1]); break;
    case POP_DIV:
    case POP_RATIO:
        add_between(setter, "<mfrac><mrow>", operands[0], "</mrow>");
        add_between(setter, "<mrow>", operands[1], "</mrow></mfrac>");
        break;
    case POP_NEG:
        pop_text_add(setter->out, "<mo form=\"prefix\">−</mo>");
        add_unsigned(setter, operands[0], POP_BINDS_PRODUCT);
        break;
    case POP_PAST: add_past(setter, expr); break;
    case POP_IF: add_cases(setter, expr); break;
    case POP_ABS: add_fenced(setter, "|", operands, 1, "|"); break;
    case POP_FLOOR: add_fenced(setter, "⌊", operands, 1, "⌋"); break;
    case POP_SQRT: add_between(setter, "<msqrt>", operands[0], "</msqrt>"); break;
    case POP_LAPLACE:
    case POP_TOTAL:
    case POP_HIGHEST:
    case POP_LOWEST: add_over_space(setter, expr); break;
    default: add_by_name(setter, expr);
    }
}

unsigned pop_mathml_notation(bool levels, size_t dimensions)
{
    return (levels ? POP_NOTATION_LEVELS : 0U) | (dimensions > 0 ? POP_NOTATION_X : 0U) |
           (dimensions > 1 ? POP_NOTATION_Y : 0U);
}

void pop_mathml_operand(PopText *out, PopExpr expr, unsigned notation, PopBinding least)
{
    if (expr->printed_size > POP_LARGEST_PRINTED)
        pop_text_add(out, "<mi>…</mi>");
    else
        add_operand(&(Setter){out, notation}, expr, least);
}

void pop_mathml_expr(PopText *out, PopExpr expr, unsigned notation)
{
    pop_mathml_operand(out, expr, notation, POP_BINDS_OR);
}

void pop_mathml_terms(PopText *out, PopExpr expr, unsigned notation, const char *between)
{
    if (expr->printed_size <= POP_LARGEST_PRINTED && (expr->op == POP_ADD || expr->op == POP_SUB))
        add_sum(&(Setter){out, notation}, expr, between);
    else
        pop_mathml_expr(out, expr, notation);
}
