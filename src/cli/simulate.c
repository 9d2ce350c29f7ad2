#include "cli/simulate.h"

#include "base/number.h"
#include "cli/trajectory.h"
#include "report/text/csv.h"

const PopExpr *add_heading(PopText *out, const PopModel *model, const PopClaim *columns)
{
    PopExpr *exprs = POP_NEW(out->arena, PopExpr, columns->check_count);
    pop_text_add(out, "t");
    for (size_t axis = 0; model->space && axis < model->space->dimensions; axis++)
        pop_text_format(out, ",%s", model->space->places[axis]->name);
    for (size_t i = 0; i < columns->check_count; i++) {
        exprs[i] = columns->checks[i].phrase.expr;
        pop_text_add(out, ",");
        pop_csv_add_field(out, columns->checks[i].phrase.text);
    }
    pop_text_add(out, "\n");
    return exprs;
}

static PopStatus print_rows(Invocation *call, const PopSetup *setup, Trajectory *trajectory,
                            const Timetable *times, const PopClaim *columns)
{
    PopText out = {.arena = call->arena};
    const PopExpr *exprs = add_heading(&out, setup->model, columns);
    PopFrame *frame = pop_frame_new(call->arena, &setup->layout, 1);
    PopMachine *machine =
        pop_machine_new(call->arena, pop_setup_program(setup, exprs, columns->check_count), frame);
    PopStatus status = POP_OK;
    for (size_t row = 0; row < times->count; row++) {
        double time = time_of(times, row);
        status = trajectory_at(trajectory, time, frame);
        if (status != POP_OK)
            break;
        pop_machine_prepare(machine);
        pop_machine_run(machine);
        pop_text_add(&out, pop_number_text(time).text);
        for (size_t i = 0; i < columns->check_count; i++)
            pop_text_format(&out, ",%s", pop_number_text(*pop_machine_output(machine, i)).text);
        pop_text_add(&out, "\n");
        if (out.length > BUFFER_BYTES)
            POP_TRY(flush_output(call, &out));
    }
    POP_TRY(flush_output(call, &out));
    return status;
}

/* A heading that the study declares comes first: it may be a word that no expression can hold. */
static PopStatus read_column(Invocation *call, const PopSubject *subject, const char *heading,
                             bool is_first, PopClaim *query)
{
    const char *meaning = pop_reader_column(subject->reader, heading);
    bool is_time = pop_same(heading, "t");
    if (is_time && meaning)
        print_warning(call,
                      pop_format(call->arena,
                                 "the column t is the time; for the model's own t, ask for %s",
                                 meaning));
    if (is_time && is_first)
        return POP_OK;
    bool is_declared = meaning && !is_time;
    POP_TRY(pop_read_query(subject->reader, "--columns", is_declared ? meaning : heading, true,
                           query, &call->error));
    if (is_declared)
        query->checks[query->check_count - 1].phrase.text = heading;
    return POP_OK;
}

static PopStatus read_columns(Invocation *call, const PopSubject *subject, PopClaim *query)
{
    const PopModel *model = &subject->study->model;
    const char *listed = option_value(call, OPTION_COLUMNS);
    Words names = listed ? split_list(call->arena, listed, ',') : (Words){0};
    for (size_t i = 0; i < names.count; i++)
        POP_TRY(read_column(call, subject, names.items[i], i == 0, query));
    for (size_t i = 0; !listed && i < model->state_count; i++)
        *POP_APPEND(call->arena, query->checks, query->check_count) =
            (PopCheck){.phrase = {pop_state_name(model, i), model->states[i].variable}};
    return POP_OK;
}

static PopStatus run(Invocation *call)
{
    PopSubject subject;
    PopClaim query = {0};
    const PopScheme *scheme = NULL;
    POP_TRY(open_study(call, &subject));
    POP_TRY(read_columns(call, &subject, &query));
    POP_TRY(find_scheme(call, &subject, option_value(call, OPTION_SCHEME), &query, &scheme));
    PopSetup *setup = NULL;
    PopRecipe recipe;
    PopCase *one = NULL;
    POP_TRY(pop_subject_setup(call->arena, &subject, &query, &setup, &call->error));
    if (setup->model->space)
        return simulate_on_mesh(call, setup, scheme, &query);
    POP_TRY(pop_setup_recipe(setup, scheme, &recipe, &call->error));
    POP_TRY(open_case(call, setup, POP_UTMOST, &one));
    Timetable times = {0};
    POP_TRY(choose_times(call, one, recipe.method != NULL, &times));
    return print_rows(call, setup, trajectory_new(call, one, &recipe, times.last), &times, &query);
}

const Command SIMULATE_COMMAND = {
    "simulate",
    1U << OPTION_SCHEME | 1U << OPTION_AT | 1U << OPTION_ROWS | 1U << OPTION_COLUMNS,
    1,
    1,
    "FILE [--scheme s] [--at 1,2,5 | --rows N] [--columns a,b]",
    "Prints a run as CSV, with t first: the reference solution, or that of a scheme.",
    "  --scheme s        run this scheme at the study's dt\n"
    "  --at 1,2,5        print these times, and run to the last\n"
    "  --rows N          print N evenly spaced times from 0 to until\n"
    "                    (without either: every step of a scheme or a map, or else 101 rows)\n"
    "                    With space, each time has a row for each node, and there are 11 times.\n"
    "  --columns a,b     print these states, lets or expressions\n"
    "                    (of an SBML species, S is the amount and [S] the concentration)\n"
    "\nExamples:\n"
    "  popcheck simulate sir.pop --at 1,5,10 --columns I\n"
    "  popcheck simulate sir.pop --scheme mprk22 --set dt=0.01 --rows 201 > run.csv\n",
    run};
