#include "cli/cli.h"

static PopStatus run(Invocation *call)
{
    PopSubject subject;
    POP_TRY(open_study(call, &subject));
    PopText out = {.arena = call->arena};
    pop_text_add(&out, pop_reader_text(subject.reader));
    const Words *settings = &call->options[OPTION_SET];
    if (settings->count > 0 && !pop_reader_has_translated(subject.reader))
        return POP_FAIL(&call->error, POP_BAD_INPUT,
                        "'%s' is a study already; put the values on a 'with' line",
                        subject.study->file);
    for (size_t k = 0; k < settings->count; k++)
        pop_text_format(&out, "  with %s\n", settings->items[k]);
    return flush_output(call, &out);
}

const Command CONVERT_COMMAND = {
    "convert",
    0,
    1,
    1,
    "FILE",
    "Prints an XPPAUT (.ode) or SBML model as a study that gives the same results.",
    "\nExample:\n"
    "  popcheck convert predator.ode > predator.pop\n",
    run};
