#include "study/verdict.h"

const char *pop_verdict_name(PopVerdict verdict)
{
    static const char *const names[POP_VERDICT_COUNT] = {"proved", "holds", "refuted", "undecided"};
    return names[verdict];
}

bool pop_verdict_meets(PopVerdict verdict, PopVerdict expected)
{
    return verdict == expected || (verdict == POP_PROVED && expected == POP_HOLDS);
}
