#include "solve/sundials.h"

static void release_context(void *object)
{
    SUNContext context = object;
    SUNContext_Free(&context);
}

SUNContext pop_sundials_context(PopArena *arena)
{
    SUNContext context = NULL;
#if SUNDIALS_VERSION_MAJOR >= 7
    SUNLogger logger = NULL;
    SUNContext_Create(SUN_COMM_NULL, &context);
    SUNContext_ClearErrHandlers(context);
    SUNContext_GetLogger(context, &logger);
    SUNLogger_SetWarningFilename(logger, "/dev/null");
#else
    SUNContext_Create(NULL, &context);
#endif
    pop_arena_defer(arena, release_context, context);
    return context;
}

static void release_bdf(void *memory)
{
    CVodeFree(&memory);
}

void *pop_sundials_bdf(PopArena *arena, SUNContext context)
{
    void *memory = CVodeCreate(CV_BDF, context);
#if SUNDIALS_VERSION_MAJOR < 7
    CVodeSetErrFile(memory, NULL);
#endif
    pop_arena_defer(arena, release_bdf, memory);
    return memory;
}

static void release_vector(void *vector)
{
    N_VDestroy(vector);
}

N_Vector pop_sundials_vector(PopArena *arena, SUNContext context, size_t size)
{
    N_Vector vector = N_VMake_Serial((sunindextype)size, POP_NEW(arena, double, size), context);
    pop_arena_defer(arena, release_vector, vector);
    return vector;
}

static void release_solver(void *solver)
{
    SUNLinSolFree(solver);
}

SUNLinearSolver pop_sundials_keep(PopArena *arena, SUNLinearSolver solver)
{
    pop_arena_defer(arena, release_solver, solver);
    return solver;
}
