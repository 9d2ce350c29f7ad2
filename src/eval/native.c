#include "eval/native.h"

#include "base/file.h"
#include "base/process.h"
#include "base/temporary_folder.h"
#include "base/text.h"
#include "eval/formulas.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

/* The compiler's time grows faster than the program. */
enum { LONGEST_PROGRAM = 3000 };

#define AS_TEXT(op, formula) [op] = #formula,
static const char *const FORMULAS[POP_OP_COUNT] = {POP_LANE_FORMULAS(AS_TEXT)};

static bool write_loop(PopText *code, const PopProgram *program, const bool *is_uniform)
{
    PopText body = {.arena = code->arena};
    bool *is_read = POP_NEW(code->arena, bool, program->count);
    for (size_t at = program->first_varying; at < program->count; at++)
        for (size_t i = 0; i < 3 && program->instructions[at].op != POP_VARIABLE; i++)
            is_read[program->instructions[at].operands[i]] = true;
    for (size_t k = 0; k < program->output_count; k++)
        is_read[program->outputs[k]] = true;
    pop_text_add(code, "void loop(double *const *p, __SIZE_TYPE__ n) {\n");
    for (size_t at = 0; at < program->count; at++) {
        const PopInstruction *step = &program->instructions[at];
        if (at >= program->first_varying && step->op != POP_VARIABLE) {
            if (!FORMULAS[step->op])
                return false;
            pop_text_format(
                &body, "double v%zu; {const double a = v%u, b = v%u, c = v%u; v%zu = %s;}\n", at,
                step->operands[0], step->operands[1], step->operands[2], at, FORMULAS[step->op]);
        } else if (is_read[at] && is_uniform[at]) {
            pop_text_format(code, "const double v%zu = *p[%zu];\n", at, at);
        } else if (is_read[at]) {
            pop_text_format(code, "const double *s%zu = p[%zu];\n", at, at);
            pop_text_format(&body, "const double v%zu = s%zu[i];\n", at, at);
        }
    }
    for (size_t k = 0; k < program->output_count; k++) {
        pop_text_format(code, "double *o%zu = p[%zu];\n", k, program->count + k);
        pop_text_format(&body, "o%zu[i] = v%u;\n", k, program->outputs[k]);
    }
    pop_text_format(code, "#pragma omp simd\nfor (__SIZE_TYPE__ i = 0; i < n; i++) {\n%s}\n}\n",
                    pop_text_string(&body));
    return true;
}

static bool run_compiler(PopArena *arena, const char *folder, const char *source,
                         const char *library)
{
    const char *chosen = getenv("POPCHECK_CC");
    const char *const words[] = {chosen && chosen[0] ? chosen : "cc",
                                 "-O2",
                                 "-fopenmp-simd",
                                 "-ffp-contract=off",
                                 "-fno-math-errno",
                                 "-fno-trapping-math",
#ifdef __x86_64__
                                 "-march=native",
                                 "-mprefer-vector-width=512",
#endif
                                 "-w",
                                 "-pipe",
                                 "-fPIC",
                                 "-shared",
                                 "-nostdlib",
                                 "-o",
                                 library,
                                 source,
                                 NULL};
    /* The compiler's own temporary files go with the folder. */
    PopLaunch launch = {.words = words, .variable = pop_format(arena, "TMPDIR=%s", folder)};
    pid_t compiler = 0;
    return pop_process_start(launch, &compiler) == 0 && pop_process_succeeds(compiler);
}

static void unload(void *library)
{
    dlclose(library);
}

static void *load(PopArena *scratch, const PopText *code)
{
    /* Only its owner may enter it, so nobody can swap the library before it is loaded. */
    const char *folder = pop_temporary_folder(scratch);
    if (!folder)
        return NULL;
    const char *source = pop_format(scratch, "%s/loop.c", folder);
    const char *path = pop_format(scratch, "%s/loop.so", folder);
    PopError error;
    return pop_file_write(source, code, &error) == POP_OK &&
                   run_compiler(scratch, folder, source, path)
               ? dlopen(path, RTLD_NOW | RTLD_LOCAL)
               : NULL;
}

PopNativeLoop *pop_compile_loop(PopArena *arena, const PopProgram *program, const bool *is_uniform)
{
    PopArena *scratch = pop_arena_new();
    PopText code = {.arena = scratch};
    void *library = program->count <= LONGEST_PROGRAM && write_loop(&code, program, is_uniform)
                        ? load(scratch, &code)
                        : NULL;
    pop_arena_free(scratch);
    if (!library)
        return NULL;
    pop_arena_defer(arena, unload, library);
    void *symbol = dlsym(library, "loop");
    PopNativeLoop *loop = NULL;
    memcpy(&loop, &symbol, sizeof loop);
    return loop;
}
