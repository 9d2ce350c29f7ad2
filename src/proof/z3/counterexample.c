#include "proof/z3/counterexample.h"

#include <math.h>

PopAlgebraic pop_formula_at(const PopProver *prover, PopFraction formula,
                            const PopAlgebraic *values)
{
    PopGraph *graph = prover->graph;
    uint64_t used = pop_poly_variables(prover->ring, formula.top) |
                    pop_poly_variables(prover->ring, formula.bottom);
    PopAlgebraic result = {.value = (double)NAN};
    PopExpr numbers[POP_MOST_LETTERS] = {NULL};
    for (size_t i = 0; i < POP_MOST_LETTERS; i++) {
        if (!(used >> i & 1U))
            continue;
        if (!isfinite(values[i].value))
            return result;
        numbers[i] = values[i].denominator > 0
                         ? pop_fraction(graph, values[i].numerator, values[i].denominator)
                         : pop_decimal(graph, values[i].value);
    }
    PopExpr number =
        pop_binary(graph, POP_DIV, pop_poly_expr(graph, prover->ring, formula.top, numbers),
                   pop_poly_expr(graph, prover->ring, formula.bottom, numbers));
    if (number->op != POP_NUMBER)
        return result;
    result.value = number->value;
    if (fmpz_fits_si(fmpq_numref(number->exact)) && fmpz_fits_si(fmpq_denref(number->exact))) {
        result.numerator = fmpz_get_si(fmpq_numref(number->exact));
        result.denominator = fmpz_get_si(fmpq_denref(number->exact));
    }
    return result;
}

PopCounterexample pop_counterexample(const PopHypotheses *known, const PopAlgebraic *values)
{
    PopCounterexample point = {0};
    for (size_t i = 0; i < known->letter_count; i++) {
        const PopLetter *letter = &known->letters[i];
        PopAlgebraic value =
            letter->value.top ? pop_formula_at(known->prover, letter->value, values) : values[i];
        bool is_variable = letter->shown->op == POP_VARIABLE && !letter->is_constant;
        if (!is_variable || !isfinite(value.value))
            continue;
        point.variables[point.count] = letter->shown;
        point.values[point.count++] = value;
    }
    return point;
}
