#include "solve/reference/progress.h"

const char *pop_progress_text(PopProgress progress)
{
    static const char *const texts[] = {
        [POP_RUNNING] = "the run goes on",
        [POP_BLOWS_UP] = "the solution grows without bound",
        [POP_UNDEFINED] = "the equations become undefined",
        [POP_OVERFLOWS] = "the solution leaves the range of doubles",
        [POP_STALLS] = "the solver can take no further step",
        [POP_CHATTERS] = "switches or events follow each other without end",
        [POP_LOOKS_AHEAD] = "a delay turns negative",
        [POP_TOO_NARROW] = "a pulse may be narrower than the solver can resolve",
        [POP_GRAZES] = "the sides of an event's equality come too close to tell whether they meet",
        [POP_OUT_OF_STEPS] = "the budget of steps runs out"};
    return texts[progress];
}
