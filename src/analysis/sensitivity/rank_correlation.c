#include "analysis/sensitivity/rank_correlation.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <lapacke.h>
#include <math.h>
#include <stdbool.h>

/* Of a column of unit length: what is left of one that the others explain in full. */
static const double ROUND_OFF = 1e-10;

/* Replaces values by their ranks, centred and scaled to unit length. Returns how many are tied. */
static size_t to_ranks(PopArena *arena, double *column, size_t count)
{
    size_t *order = POP_NEW(arena, size_t, count);
    gsl_sort_index(order, column, 1, count);
    size_t tied = 0;
    double squares = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        for (end = first + 1; end < count && column[order[end]] == column[order[first]];)
            end++;
        double rank = ((double)(first + end) - (double)count) / 2;
        for (size_t k = first; k < end; k++)
            column[order[k]] = rank;
        squares += rank * rank * (double)(end - first);
        tied += end - first > 1 ? end - first : 0;
    }
    for (size_t k = 0; k < count && squares > 0; k++)
        column[k] /= sqrt(squares);
    return tied;
}

static bool is_constant(const double *values, size_t count, double noise)
{
    double low = 0;
    double high = 0;
    gsl_stats_minmax(&low, &high, values, 1, count);
    return low == high || high - low <= noise;
}

static PopCorrelation with_interval(double value, size_t rows, size_t inputs)
{
    double freedom = (double)(rows - inputs - 1);
    double reach = gsl_cdf_ugaussian_Qinv((1 - POP_CONFIDENCE) / 2) / sqrt(freedom - 1);
    /* Student's tails as a beta integral: GSL's own are only an expansion past 30 degrees. */
    double tails = gsl_cdf_beta_P((1 - value) * (1 + value), freedom / 2, 0.5);
    return (PopCorrelation){.value = value,
                            .low = tanh(atanh(value) - reach),
                            .high = tanh(atanh(value) + reach),
                            .p_value = tails};
}

/* One regression of the output on all inputs serves for each: with the coefficient b, its standard
 * error s/d and the residual s, the partial correlation is b d/hypot(b d, s). */
static PopCorrelationOutcome regress(double *columns, size_t inputs, PopRankCorrelations *found)
{
    size_t rows = found->used;
    lapack_int height = (lapack_int)rows;
    double *output = columns + inputs * rows;
    if (LAPACKE_dgels(LAPACK_COL_MAJOR, 'N', height, (lapack_int)inputs, 1, columns, height, output,
                      height) != 0)
        return POP_INPUTS_ARE_COLLINEAR;
    for (size_t j = 0; j < inputs; j++)
        if (fabs(columns[j * rows + j]) < ROUND_OFF)
            return POP_INPUTS_ARE_COLLINEAR;
    double squares = 0;
    for (size_t k = inputs; k < rows; k++)
        squares += output[k] * output[k];
    found->explained = fmax(1 - squares, 0);
    double residual = sqrt(squares) < ROUND_OFF ? 0 : sqrt(squares);
    LAPACKE_dtrtri(LAPACK_COL_MAJOR, 'U', 'N', (lapack_int)inputs, columns, height);
    for (size_t j = 0; j < inputs; j++) {
        double inflation = 0;
        for (size_t k = j; k < inputs; k++)
            inflation += columns[k * rows + j] * columns[k * rows + j];
        double own = output[j] / sqrt(inflation);
        if (hypot(own, residual) >= ROUND_OFF)
            found->items[j] = with_interval(own / hypot(own, residual), rows, inputs);
    }
    return POP_CORRELATED;
}

PopRankCorrelations pop_rank_correlations(PopArena *arena, const double *rows, size_t count,
                                          size_t inputs, double noise)
{
    const double none = (double)NAN;
    PopRankCorrelations found = {.outcome = POP_TOO_FEW_ROWS,
                                 .items = POP_NEW(arena, PopCorrelation, inputs),
                                 .explained = none};
    for (size_t j = 0; j < inputs; j++)
        found.items[j] = (PopCorrelation){none, none, none, none};
    size_t width = inputs + 1;
    for (size_t row = 0; row < count; row++)
        found.used += isnan(rows[row * width + inputs]) ? 0 : 1;
    if (found.used < pop_least_rows(inputs))
        return found;
    PopArena *scratch = pop_arena_new();
    double *columns = POP_NEW(scratch, double, found.used *width);
    for (size_t row = 0, kept = 0; row < count; row++) {
        if (isnan(rows[row * width + inputs]))
            continue;
        for (size_t j = 0; j < width; j++)
            columns[j * found.used + kept] = rows[row * width + j];
        kept++;
    }
    found.outcome = POP_OUTPUT_IS_CONSTANT;
    if (!is_constant(columns + inputs * found.used, found.used, noise)) {
        for (size_t j = 0; j < inputs; j++)
            to_ranks(scratch, columns + j * found.used, found.used);
        found.tied = to_ranks(scratch, columns + inputs * found.used, found.used);
        found.outcome = regress(columns, inputs, &found);
    }
    pop_arena_free(scratch);
    return found;
}
