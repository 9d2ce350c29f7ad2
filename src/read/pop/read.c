#include "read/pop/read.h"

#include "read/pop/build.h"
#include "read/pop/definitions.h"
#include "read/pop/foreign.h"
#include "read/pop/import.h"
#include "read/pop/spelling.h"
#include "study/scenario.h"

/* The functions that need no operation of their own. */
static const PopSource PRELUDE = {"built-in", "model\n"
                                              "let ln(x) = log(x)\n"
                                              "let log10(x) = log(x)/log(10)\n"
                                              "let log2(x) = log(x)/log(2)\n"
                                              "let pow(x, y) = x^y\n"
                                              "let hypot(x, y) = sqrt(x^2 + y^2)\n"
                                              "let sec(x) = 1/cos(x)\n"
                                              "let csc(x) = 1/sin(x)\n"
                                              "let cot(x) = cos(x)/sin(x)\n"
                                              "let sech(x) = 1/cosh(x)\n"
                                              "let coth(x) = 1/tanh(x)\n"
                                              "let erfc(x) = 1 - erf(x)\n"
                                              "let ceil(x) = -floor(-x)\n"
                                              "let round(x) = floor(x + 0.5)\n"
                                              "let mod(x, y) = x - y*floor(x/y)\n"
                                              "let sign(x) = (x > 0) - (x < 0)\n"
                                              "let heaviside(x) = if(x >= 0, 1, 0)\n"
                                              "let cbrt(x) = if(x < 0, -(-x)^(1/3), x^(1/3))\n"
                                              "let atan2(y, x) = if(x > 0, atan(y/x), if(y > 0, "
                                              "pi/2 - atan(x/y), if(y < 0, -pi/2 - atan(x/y), "
                                              "if(x < 0, pi, 0))))\n"};

PopReader *pop_reader_new(PopArena *arena, PopVocabulary vocabulary)
{
    PopReader *reader = POP_NEW(arena, PopReader, 1);
    reader->reading.arena = arena;
    reader->vocabulary = vocabulary;
    reader->study.model.graph = pop_graph_new(arena, NULL);
    reader->builtins = pop_scope_new(arena, NULL);
    reader->schemes = pop_scope_new(arena, reader->builtins);
    reader->model = pop_scope_new(arena, reader->schemes);
    reader->free_values = pop_scope_new(arena, NULL);
    reader->targets.arena = reader->shifted.arena = arena;
    return reader;
}

const char *pop_reader_text(const PopReader *reader)
{
    return reader->source->text;
}

bool pop_reader_has_translated(const PopReader *reader)
{
    return !pop_same(reader->source->path, reader->study.file);
}

const char *const *pop_reader_warnings(const PopReader *reader, size_t *count)
{
    *count = reader->reading.warning_count;
    return reader->reading.warnings;
}

uint64_t pop_reader_fingerprint(const PopReader *reader)
{
    return reader->reading.fingerprint;
}

const PopStudy *pop_reader_study(const PopReader *reader)
{
    return &reader->study;
}

static PopSymbol *declare_builtin(PopReader *reader, PopSymbolKind kind, const char *name)
{
    return pop_declare(reader, reader->builtins, kind, name, (PopSpan){0});
}

static void declare_builtins(PopReader *reader)
{
    static const struct {
        const char *name;
        double value;
    } settings[POP_SETTING_COUNT] = {{"dt", 0.1}, {"until", 10}, {"tolerance", 1e-12}};
    PopModel *model = &reader->study.model;
    model->time = pop_variable(model->graph, (PopVariable){.kind = POP_TIME}, "t");
    declare_builtin(reader, POP_SYMBOL_VALUE, "t")->value.expr = model->time;
    for (PopOp op = POP_PI; op <= POP_INFINITY; op++)
        declare_builtin(reader, POP_SYMBOL_VALUE, pop_op_info(op)->name)->value.expr =
            pop_unary(model->graph, op, NULL);
    for (size_t i = 0; i < POP_SETTING_COUNT; i++) {
        size_t input = pop_add_input(reader, POP_SETTING, settings[i].name);
        declare_builtin(reader, POP_SYMBOL_INPUT, settings[i].name)->index = input;
        model->inputs[input].definition = pop_decimal(model->graph, settings[i].value);
    }
    size_t count = 0;
    const PopBlock *prelude = pop_parse_blocks(&reader->reading, &PRELUDE, &count);
    for (size_t i = 0; i < prelude->count; i++)
        pop_declare_line(reader, reader->builtins, &prelude->statements[i], NULL);
}

static void declare_builtin_schemes(PopReader *reader)
{
    PopArena *arena = reader->reading.arena;
    const char *name = NULL;
    for (size_t i = 0; (name = reader->vocabulary.scheme_name(i)) != NULL; i++) {
        if (pop_look_up(reader->schemes, name))
            continue;
        PopSymbol *symbol = declare_builtin(reader, POP_SYMBOL_SCHEME, name);
        symbol->scope = pop_scope_new(arena, NULL);
        symbol->scheme = POP_NEW(arena, PopScheme, 1);
        *symbol->scheme = (PopScheme){.name = name, .depth = 1};
        *POP_APPEND(arena, reader->study.schemes, reader->study.scheme_count) = symbol->scheme;
    }
}

static void build_study(PopReader *reader, const char *path, const PopText *bytes)
{
    PopStudy *study = &reader->study;
    study->file = pop_format(reader->reading.arena, "%s", path);
    const PopSource *source = pop_study_source(&reader->reading, study->file, bytes);
    reader->source = source;
    study->remark = pop_comment_at_head(reader->reading.arena, source);
    PopBlocks *blocks = POP_NEW(reader->reading.arena, PopBlocks, 1);
    *blocks = pop_gather_blocks(&reader->reading, source);
    study->model.title = blocks->model.name ? blocks->model.name : study->file;
    declare_builtins(reader);
    pop_settle_spelling(reader, blocks);
    pop_note_definitions(reader, blocks);
    pop_declare_model(reader, &blocks->model);
    for (size_t i = 0; i < blocks->scheme_count; i++)
        pop_declare_scheme(reader, &blocks->schemes[i]);
    declare_builtin_schemes(reader);
    pop_define_model(reader, &blocks->model);
    for (size_t i = 0; i < blocks->scheme_count; i++)
        pop_define_scheme(reader, &blocks->schemes[i]);
    pop_define_assumptions(reader, &blocks->model);
    for (size_t i = 0; i < blocks->claim_count; i++)
        pop_define_claim(reader, &blocks->claims[i]);
}

static void begin(PopReader *reader, PopError *error)
{
    reader->reading.error = error;
    reader->depth = 0;
    reader->check = NULL;
}

PopStatus pop_read_study(PopReader *reader, const char *path, const char *text, PopError *error)
{
    PopText bytes = {.arena = reader->reading.arena};
    if (text)
        pop_text_add(&bytes, text);
    else
        POP_TRY(pop_model_file_read(path, &bytes, error));
    return pop_read_study_bytes(reader, path, &bytes, error);
}

PopStatus pop_read_study_bytes(PopReader *reader, const char *path, const PopText *bytes,
                               PopError *error)
{
    begin(reader, error);
    if (setjmp(reader->reading.escape))
        return POP_BAD_INPUT;
    build_study(reader, path, bytes);
    /* Finds definitions that go round in a circle. */
    PopScenario scenario;
    return pop_scenario_new(reader->reading.arena, &reader->study.model, &(PopClaim){0}, NULL, 0,
                            &scenario, error);
}

static PopParser parser_for(PopReader *reader, const char *origin, const char *text)
{
    PopText bytes = {.arena = reader->reading.arena};
    pop_text_add(&bytes, text);
    const PopSource *source = pop_source_new(&reader->reading, origin, &bytes);
    return (PopParser){.reading = &reader->reading,
                       .token = pop_tokenize(&reader->reading, source)};
}

static void end_text(PopReader *reader, PopParser *parser)
{
    while (parser->token->kind != POP_TOKEN_END)
        pop_parser_end_line(parser);
    pop_respell(reader);
}

static PopScope *command_scope(PopReader *reader, PopClaim *claim)
{
    PopScope *scope = pop_scope_new(reader->reading.arena, reader->model);
    scope->is_claim = true;
    scope->claim = claim;
    return scope;
}

/* A translation renames what the language has a use for, such as `in`. */
static void reject_renamed(PopReader *reader, const PopToken *token)
{
    token += pop_token_is(token, "[");
    const char *word = token->text;
    if (token->kind <= POP_TOKEN_NUMBER || pop_find_target(reader, word).input_count > 0 ||
        pop_map_get_name(&reader->model->by_name, word))
        return;
    const char *name = pop_reader_column(reader, word);
    name = name ? name : pop_format(reader->reading.arena, "%s_", word);
    if (pop_find_target(reader, name).input_count > 0)
        pop_read_fail(&reader->reading, token->span,
                      pop_format(reader->reading.arena, "write %s=...", name),
                      "'%s' is called '%s' in this model", word, name);
}

static PopAssignment read_assignment(PopReader *reader, PopParser parser)
{
    reject_renamed(reader, parser.token);
    const PopSyntax *name = pop_parse_name(&parser, "a name");
    pop_parser_expect(&parser, "=", "write it as name=value");
    const PopSyntax *value = pop_parse_expression(&parser);
    end_text(reader, &parser);
    pop_note_late_definition(reader, name, value);
    PopScope *scope = command_scope(reader, NULL);
    const PopSymbol *free_value = pop_look_up(reader->free_values, name->text);
    if (!free_value)
        return pop_lower_assignment(reader, scope, name, value);
    PopExpr written = pop_lower_fixed(reader, scope, value);
    return (PopAssignment){{.name = name->text}, written, NULL, written};
}

PopStatus pop_read_assignment(PopReader *reader, const char *origin, const char *text,
                              PopAssignment *assignment, PopError *error)
{
    begin(reader, error);
    if (setjmp(reader->reading.escape))
        return POP_BAD_INPUT;
    *assignment = read_assignment(reader, parser_for(reader, origin, text));
    return POP_OK;
}

PopStatus pop_read_query(PopReader *reader, const char *origin, const char *text, bool running,
                         PopClaim *query, PopError *error)
{
    begin(reader, error);
    if (setjmp(reader->reading.escape))
        return POP_BAD_INPUT;
    PopParser parser = parser_for(reader, origin, text);
    const PopSyntax *syntax = pop_parse_expression(&parser);
    end_text(reader, &parser);
    PopCheck check =
        pop_lower_check(reader, command_scope(reader, running ? NULL : query), syntax, false);
    *POP_APPEND(reader->reading.arena, query->checks, query->check_count) = check;
    return POP_OK;
}

const char *pop_reader_column(const PopReader *reader, const char *heading)
{
    PopArena *arena = reader->reading.arena;
    const PopSymbol *symbol =
        pop_map_get_name(&reader->model->by_name, pop_format(arena, "\"%s\"", heading));
    return symbol ? pop_span_text(arena, symbol->statement->values[0]->span) : NULL;
}

bool pop_reader_declares(const PopReader *reader, const char *name)
{
    const PopSymbol *symbol = pop_look_up(reader->model, name);
    return symbol && symbol->statement;
}

PopStatus pop_reader_find_scheme(const PopReader *reader, const char *name,
                                 const PopScheme **scheme, PopError *error)
{
    const PopStudy *study = &reader->study;
    PopSuggestion suggestion = {.word = name};
    PopText known = {.arena = reader->reading.arena};
    for (size_t i = 0; i < study->scheme_count; i++) {
        *scheme = study->schemes[i];
        if (pop_same((*scheme)->name, name) ||
            pop_same((*scheme)->name, pop_respelled(reader, name)))
            return POP_OK;
        pop_suggestion_offer(&suggestion, (*scheme)->name);
        pop_text_separate(&known, ", ");
        pop_text_add(&known, (*scheme)->name);
    }
    if (suggestion.best)
        return POP_FAIL(error, POP_BAD_INPUT, "unknown scheme '%s'; did you mean '%s'?", name,
                        suggestion.best);
    return POP_FAIL(error, POP_BAD_INPUT, "unknown scheme '%s'; there are: %s", name,
                    pop_text_string(&known));
}
