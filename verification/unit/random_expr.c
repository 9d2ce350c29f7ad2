/* FLINT 3 declares its MPFR conversions only if MPFR comes first. */
#include <mpfr.h>

#include "random_expr.h"

#include "expr/print.h"

Playground new_playground(void)
{
    static const char *const names[VARIABLE_COUNT] = {"x", "y", "a", "t"};
    Playground ground = {
        .subject = read_subject("model\nparam a = 1\nstate x = 1, y = 1\nx' = 0\ny' = 0\n")};
    ground.graph = ground.subject.study->model.graph;
    ground.layout = pop_model_layout(&ground.subject.study->model);
    for (size_t i = 0; i < VARIABLE_COUNT; i++)
        ground.variables[i] = read_expression(&ground.subject, names[i]);
    return ground;
}

static PopOp random_op(PopOp first, PopOp last)
{
    return (PopOp)(first + random_below(last - first + 1));
}

static PopExpr random_leaf(const Playground *ground, Temper temper)
{
    if (random_below(4) > 0)
        return ground->variables[random_below(VARIABLE_COUNT)];
    if (temper != RATIONAL && random_below(8) == 0)
        return pop_unary(ground->graph, POP_PI, NULL);
    long numerator = (long)random_below(13) - 6;
    return pop_fraction(ground->graph, numerator, 2 + (long)random_below(9));
}

static PopExpr random_condition(const Playground *ground, Temper temper, int depth)
{
    if (temper == WILD && depth > 0 && random_below(2) == 0) {
        PopOp op = random_op(POP_AND, POP_NOT);
        PopExpr left = random_condition(ground, temper, depth - 1);
        PopExpr right = op == POP_NOT ? NULL : random_condition(ground, temper, depth - 1);
        return pop_binary(ground->graph, op, left, right);
    }
    PopExpr left = ground->variables[random_below(VARIABLE_COUNT)];
    PopExpr right = temper == WILD ? random_expr(ground, temper, depth) : random_leaf(ground, TAME);
    return pop_binary(ground->graph, random_op(POP_LESS, POP_NOT_EQUAL), left, right);
}

static PopExpr above_one(PopGraph *graph, PopExpr u)
{
    return pop_binary(graph, POP_ADD, pop_fraction(graph, 3, 2), pop_binary(graph, POP_MUL, u, u));
}

static PopExpr below_half(PopGraph *graph, PopExpr u)
{
    return pop_binary(graph, POP_DIV, u, above_one(graph, u));
}

static PopExpr apply_within_domain(PopGraph *graph, PopOp op, PopExpr u, PopExpr v)
{
    switch (op) {
    case POP_DIV: return pop_binary(graph, op, u, above_one(graph, v));
    case POP_POW: return pop_binary(graph, op, above_one(graph, u), below_half(graph, v));
    case POP_SQRT:
    case POP_LOG:
    case POP_LOG1P:
    case POP_ACOSH: return pop_unary(graph, op, above_one(graph, u));
    case POP_EXP:
    case POP_EXPM1:
    case POP_SINH:
    case POP_COSH:
    case POP_TAN:
    case POP_ASIN:
    case POP_ACOS:
    case POP_ATANH: return pop_unary(graph, op, below_half(graph, u));
    default: return pop_binary(graph, op, u, v);
    }
}

PopExpr random_expr(const Playground *ground, Temper temper, int depth)
{
    if (depth == 0 || random_below(10) == 0)
        return random_leaf(ground, temper);
    PopGraph *graph = ground->graph;
    PopOp op = temper == RATIONAL || random_below(2) == 0 ? random_op(POP_ADD, POP_NEG)
                                                          : random_op(POP_IF, POP_ERF);
    PopExpr u = random_expr(ground, temper, depth - 1);
    /* No study can spell a ratio, so whole powers take its share. */
    if (op == POP_RATIO || (op == POP_POW && temper == RATIONAL))
        return pop_binary(graph, POP_POW, u, pop_integer(graph, 2));
    PopExpr v = pop_op_info(op)->arity > 1 ? random_expr(ground, temper, depth - 1) : NULL;
    if (op == POP_IF)
        return pop_apply(graph, op, random_condition(ground, temper, depth - 1), u, v);
    return temper == WILD ? pop_binary(graph, op, u, v) : apply_within_domain(graph, op, u, v);
}

Place random_place(void)
{
    Place place;
    for (size_t i = 0; i < VARIABLE_COUNT; i++)
        place.values[i] = random_between(-1.5, 1.5);
    return place;
}

void load_place(const Playground *ground, const Place *place, PopFrame *frame, size_t lane)
{
    for (size_t i = 0; i < VARIABLE_COUNT; i++)
        pop_frame_slot(frame, pop_slot(&ground->layout, ground->variables[i]->variable))[lane] =
            (double)place->values[i];
}

arb_ptr place_in_balls(const Playground *ground, const Place *place, double radius)
{
    arb_ptr slots = pop_balls_new(test_arena, pop_slot_count(&ground->layout));
    for (size_t i = 0; i < VARIABLE_COUNT; i++)
        pop_ball_set(slots + pop_slot(&ground->layout, ground->variables[i]->variable),
                     (double)place->values[i], radius);
    return slots;
}

static long double plain_operation(PopOp op, long double u, long double v, long double w)
{
    static long double (*const functions[POP_OP_COUNT])(long double) = {
        [POP_ABS] = fabsl,    [POP_FLOOR] = floorl, [POP_SQRT] = sqrtl,   [POP_EXP] = expl,
        [POP_EXPM1] = expm1l, [POP_LOG] = logl,     [POP_LOG1P] = log1pl, [POP_SIN] = sinl,
        [POP_COS] = cosl,     [POP_TAN] = tanl,     [POP_ASIN] = asinl,   [POP_ACOS] = acosl,
        [POP_ATAN] = atanl,   [POP_SINH] = sinhl,   [POP_COSH] = coshl,   [POP_TANH] = tanhl,
        [POP_ASINH] = asinhl, [POP_ACOSH] = acoshl, [POP_ATANH] = atanhl, [POP_ERF] = erfl};
    switch (op) {
    case POP_PI: return acosl(-1);
    case POP_ADD: return u + v;
    case POP_SUB: return u - v;
    case POP_MUL: return u * v;
    case POP_DIV: return u / v;
    case POP_RATIO: return u == 0 ? 0 : u / v;
    case POP_POW: return powl(u, v);
    case POP_NEG: return -u;
    case POP_LESS: return u < v;
    case POP_LESS_EQUAL: return u <= v;
    case POP_GREATER: return u > v;
    case POP_GREATER_EQUAL: return u >= v;
    case POP_EQUAL: return u == v;
    case POP_NOT_EQUAL: return u != v;
    case POP_IF: return u != 0 ? v : w;
    case POP_MIN: return fminl(u, v);
    case POP_MAX: return fmaxl(u, v);
    default: return functions[op] ? functions[op](u) : NAN;
    }
}

long double plain_value(const Playground *ground, PopExpr expr, const Place *place)
{
    for (size_t i = 0; i < VARIABLE_COUNT; i++)
        if (expr == ground->variables[i])
            return place->values[i];
    if (expr->op == POP_NUMBER) {
        mpfr_t number;
        mpfr_init2(number, 128);
        fmpq_get_mpfr(number, expr->exact, MPFR_RNDN);
        long double value = mpfr_get_ld(number, MPFR_RNDN);
        mpfr_clear(number);
        return value;
    }
    long double operands[3] = {0};
    for (size_t i = 0; i < expr->operand_count && i < POP_COUNT(operands); i++)
        operands[i] = plain_value(ground, expr->operands[i], place);
    return plain_operation(expr->op, operands[0], operands[1], operands[2]);
}

const char *text_of(PopExpr expr)
{
    return pop_expr_text(test_arena, expr, false);
}
