#include "eval/native.h"

#include "base/file.h"
#include "base/text.h"
#include "eval/formulas.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

extern char **environ;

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

static const char *setting(const char *name, const char *otherwise)
{
    const char *value = getenv(name);
    return value && value[0] ? value : otherwise;
}

static bool run_compiler(PopArena *arena, const char *source, const char *library)
{
    const char *const words[] = {setting("POPCHECK_CC", "cc"),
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
                                 source};
    char **arguments = POP_NEW(arena, char *, POP_COUNT(words) + 1);
    for (size_t k = 0; k < POP_COUNT(words); k++)
        arguments[k] = POP_COPY(arena, char, words[k], strlen(words[k]) + 1);
    posix_spawn_file_actions_t actions;
    if (posix_spawn_file_actions_init(&actions) != 0)
        return false;
    bool runs = true;
    for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
        runs &= posix_spawn_file_actions_addopen(&actions, stream, "/dev/null", O_RDWR, 0) == 0;
    pid_t child = 0;
    int status = 1;
    runs = runs && posix_spawnp(&child, arguments[0], &actions, NULL, arguments, environ) == 0;
    posix_spawn_file_actions_destroy(&actions);
    while (runs && waitpid(child, &status, 0) < 0 && errno == EINTR)
        ;
    return runs && status == 0;
}

static void unload(void *library)
{
    dlclose(library);
}

static void *load(PopArena *scratch, const PopText *code)
{
    const char *base = setting("TMPDIR", "/tmp");
    const char *pattern =
        pop_format(scratch, "%s%s/popcheck-XXXXXX", base[0] == '/' ? "" : "./", base);
    /* Only its owner may enter it, so nobody can swap the library before it is loaded. */
    const char *folder = mkdtemp(POP_COPY(scratch, char, pattern, strlen(pattern) + 1));
    if (!folder)
        return NULL;
    const char *source = pop_format(scratch, "%s/loop.c", folder);
    const char *path = pop_format(scratch, "%s/loop.so", folder);
    PopError error;
    void *library =
        pop_file_write(source, code, &error) == POP_OK && run_compiler(scratch, source, path)
            ? dlopen(path, RTLD_NOW | RTLD_LOCAL)
            : NULL;
    unlink(source);
    unlink(path);
    rmdir(folder);
    return library;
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
