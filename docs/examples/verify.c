/* Verifies a study and prints each finding: verify FILE */
#include <popcheck.h>
#include <stdio.h>

int main(int argc, char **argv)
{
    pop_study *study = pop_study_load(argc > 1 ? argv[1] : NULL);
    int status = (int)pop_study_verify(study, NULL);
    if (status != POP_STATUS_OK)
        (void)fprintf(stderr, "%s\n", pop_study_error(study));
    for (size_t k = 0; k < pop_study_finding_count(study); k++) {
        const pop_finding *finding = pop_study_finding(study, k);
        printf("%s: %s\n", pop_verdict_text(finding->verdict), finding->name);
        for (size_t j = 0; j < finding->witness_count; j++)
            printf("  at %s = %g\n", finding->witness[j].name, finding->witness[j].value);
        status |= !finding->as_expected;
    }
    pop_study_free(study);
    return status;
}
