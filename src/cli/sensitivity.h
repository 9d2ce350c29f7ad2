/* What `popcheck sensitivity` finds, and how it is shown. */
#ifndef POP_CLI_SENSITIVITY_H
#define POP_CLI_SENSITIVITY_H

#include "analysis/sensitivity/rank_correlation.h"
#include "cli/cli.h"

typedef struct {
    PopExpr parameter;
    double value;
    /* NaN where there is none, and the note then says why. */
    PopQuantity derivative, index;
    const char *note;
} Index;

typedef struct {
    const char *name;
    Grid range;
    PopCorrelation correlation;
} Varied;

typedef struct {
    const char *file, *expression;
    /* NaN if it has none, and the note then says why. */
    PopQuantity value;
    const char *note;
    /* The largest first. */
    Index *indices;
    size_t index_count;

    /* The rest is for --vary. The names are in the order given. */
    Varied *varied;
    size_t varied_count;
    size_t samples, seed;
    /* For each sample, the varied values and then the expression's. */
    double *rows;
    PopRankCorrelations ranks;
    /* Why the first sample that has no value has none, or NULL. */
    const char *first_failure;
} Sensitivity;

/* Whether `a` comes before `b` in a table: by falling size, with NaN last. */
bool is_larger(double a, double b);

/* With `in_full`, the sample too. */
void show_sensitivity(const Sensitivity *found, bool in_full, PopEvidence *evidence);
void add_sensitivity_json(PopText *out, const Sensitivity *found);

#endif
