#include "api/black_box.h"

#include "base/vector.h"
#include "solve/scheme/run.h"

#include <math.h>
#include <string.h>

bool pop_black_box_step(const PopBlackBox *box, double time, double dt, const double *y,
                        double *next)
{
    /* A state that the stepper forgets to write must not pass. */
    for (size_t i = 0; i < box->n; i++)
        next[i] = (double)NAN;
    locale_t own = uselocale(box->host_locale);
    bool is_defined = box->step(time, dt, y, next, box->data) == 0;
    (void)uselocale(own);
    return is_defined && pop_all_finite(next, box->n);
}

double *pop_black_box_start(const PopBlackBox *box)
{
    double *y = POP_NEW(box->arena, double, box->n);
    for (size_t i = 0; i < box->n; i++)
        y[i] = box->one->inputs[box->setup->model->states[i].initial];
    return y;
}

double pop_black_box_steps(const PopBlackBox *box, double dt)
{
    return fmax(1, pop_whole_steps(box->one->inputs[POP_UNTIL], dt, NULL));
}

PopMeter pop_black_box_meter(const PopBlackBox *box, const PopExpr *roots, size_t count)
{
    const PopLayout *layout = &box->setup->layout;
    PopMeter meter = {pop_frame_new(box->arena, layout, 1), NULL,
                      POP_NEW(box->arena, double, count)};
    meter.machine =
        pop_machine_new(box->arena, pop_setup_program(box->setup, roots, count), meter.frame);
    memcpy(meter.frame->values + pop_input_slot(0), box->one->inputs,
           layout->inputs * sizeof(double));
    pop_machine_prepare(meter.machine);
    return meter;
}

const double *pop_read_meter(const PopBlackBox *box, const PopMeter *meter, double time,
                             const double *y)
{
    meter->frame->values[POP_TIME_SLOT] = time;
    memcpy(meter->frame->values + pop_state_slot(&box->setup->layout, 0, 0), y, box->n * sizeof *y);
    pop_machine_evaluate(meter->machine, 0, meter->values);
    return meter->values;
}

void pop_black_box_conclude(PopBlackBox *box, PopVerdict verdict, const char *reason)
{
    PopFinding *finding = &box->finding;
    finding->verdict = verdict;
    finding->reason = reason;
    if (verdict == POP_REFUTED)
        *POP_APPEND(box->arena, finding->witness, finding->witness_count) =
            (PopQuantity){"dt", box->one->inputs[POP_DT], 0};
}

void pop_black_box_measure(PopBlackBox *box, const char *name, double value, double error)
{
    *POP_APPEND(box->arena, box->finding.values, box->finding.value_count) =
        (PopQuantity){name, value, error};
}

typedef struct {
    PopBlackBox box;
    pop_finding *result;
} Test;

static PopStatus run_test(pop_study *study, PopArena *scratch, void *context)
{
    Test *test = context;
    PopBlackBox *box = &test->box;
    const PopModel *model = &study->subject.study->model;
    if (model->map || model->space || model->delay || model->event_count > 0)
        return POP_FAIL(&study->error, POP_BAD_INPUT,
                        "a stepper is tested against an ODE without space, delay or events");
    if (!box->step || (box->read && !box->subject))
        return POP_FAIL(&study->error, POP_BAD_INPUT, "an argument is NULL");
    box->arena = scratch;
    box->host_locale = study->host_locale;
    box->n = model->state_count;
    if (box->read)
        POP_TRY(box->read(study, box, &study->error));
    POP_TRY(pop_subject_setup(scratch, &study->subject, &box->query, &box->setup, &study->error));
    box->one = pop_case_new(scratch, box->setup, (PopCaseKey){.step_budget = POP_LISTED_STEPS},
                            POP_CAREFUL);
    if (box->one->defect)
        return POP_FAIL(&study->error, POP_BAD_INPUT, "%s", box->one->defect);
    if (!box->needs_no_run && pop_black_box_steps(box, box->one->inputs[POP_DT]) > POP_LISTED_STEPS)
        return POP_FAIL(&study->error, POP_BAD_INPUT, "until/dt is past the limit of %d steps",
                        POP_LISTED_STEPS);
    box->test(box);
    *test->result = pop_api_finding(study->arena, &box->finding);
    return POP_OK;
}

const pop_finding *pop_test_black_box(pop_study *study, const char *name, PopBlackBox box)
{
    PopFinding failure = {.name = name,
                          .verdict = POP_UNDECIDED,
                          .expected = POP_HOLDS,
                          .reason = study->error.message};
    Test test = {box, POP_NEW(study->arena, pop_finding, 1)};
    test.box.finding = failure;
    if (pop_api_call(study, run_test, &test) != POP_STATUS_OK)
        *test.result = pop_api_finding(study->arena, &failure);
    return test.result;
}
