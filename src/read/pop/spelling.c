#include "read/pop/spelling.h"

#include "read/pop/build.h"

#include <string.h>
#include <strings.h>

/* Names with a meaning that neither a scope nor a table of functions lists. */
static const char *const OTHER_BUILTINS[] = {"integral", "exists", "manufactured", "dx",
                                             "dy",       "cells",  "wavenumber"};
static const char *const STAND_INS[][2] = {{"π", "pi"}, {"Δt", "dt"}};
/* Unicode counts these primes as letters. */
static const char *const PRIME_LETTERS[] = {"\u02b9", "\u02bc", "\u02c8", "\u02ca", "\u0374"};

/* The declared spelling that has some form. */
typedef struct {
    const char *spelling;
    bool is_contested;
} Owner;

struct PopSpelling {
    /* Sets of names; then owners by plain and by typed name. */
    PopMap builtins, declared, by_plain, by_typed;
};

static void add_name(PopMap *set, const char *name)
{
    pop_map_put_name(set, name, set);
}

static void list_builtins(PopReader *reader, bool is_map)
{
    PopMap *builtins = &reader->spelling->builtins;
    for (size_t i = 0; i < reader->builtins->count; i++)
        add_name(builtins, reader->builtins->symbols[i]->name);
    for (PopOp op = POP_IF; op < POP_OP_COUNT; op++)
        add_name(builtins, pop_op_info(op)->name);
    for (size_t i = 0; i < reader->vocabulary.function_count; i++)
        add_name(builtins, reader->vocabulary.functions[i].name);
    for (size_t i = 0; reader->vocabulary.scheme_name(i); i++)
        add_name(builtins, reader->vocabulary.scheme_name(i));
    for (size_t i = 0; i < POP_COUNT(OTHER_BUILTINS); i++)
        add_name(builtins, OTHER_BUILTINS[i]);
    if (is_map)
        add_name(builtins, "n");
}

static void claim_form(PopMap *owners, const char *form, const char *spelling)
{
    Owner *owner = pop_map_get_name(owners, form);
    if (owner)
        owner->is_contested = true;
    else
        pop_map_put_name(owners, form,
                         POP_COPY(owners->arena, Owner, &(Owner){.spelling = spelling}, 1));
}

static void declare(PopReader *reader, const char *name)
{
    PopArena *arena = reader->reading.arena;
    PopSpelling *spelling = reader->spelling;
    if (pop_map_get_name(&spelling->declared, name))
        return;
    add_name(&spelling->declared, name);
    claim_form(&spelling->by_plain, pop_plain_name(arena, name), name);
    claim_form(&spelling->by_typed, pop_typed_name(arena, name), name);
}

/* A declared name takes its plain form, unless that would make it some other name. */
static const char *settled(const PopReader *reader, const char *declared)
{
    const char *plain = pop_plain_name(reader->reading.arena, declared);
    if (pop_same(plain, declared))
        return declared;
    const Owner *owner = pop_map_get_name(&reader->spelling->by_plain, plain);
    bool is_taken = owner->is_contested || pop_is_keyword(plain) ||
                    pop_map_get_name(&reader->spelling->builtins, plain);
    return is_taken ? declared : plain;
}

const char *pop_respelled(const PopReader *reader, const char *name)
{
    const PopSpelling *spelling = reader->spelling;
    if (pop_map_get_name(&spelling->declared, name))
        return settled(reader, name);
    const char *plain = pop_plain_name(reader->reading.arena, name);
    if (pop_map_get_name(&spelling->builtins, plain))
        return plain;
    const Owner *owner = pop_map_get_name(&spelling->by_plain, plain);
    /* One ASCII letter may be an index. */
    if (!owner && name[0] && name[1])
        owner = pop_map_get_name(&spelling->by_typed, pop_typed_name(reader->reading.arena, name));
    if (owner)
        return owner->is_contested ? name : settled(reader, owner->spelling);
    for (size_t i = 0; i < POP_COUNT(STAND_INS); i++)
        if (pop_same(plain, STAND_INS[i][0]))
            return STAND_INS[i][1];
    return strcasecmp(plain, "if") == 0 ? "if" : plain;
}

/* A name of one claim or one function, which its author may have meant as one of the model's. */
static void declare_local(PopReader *reader, const PopSyntax *name)
{
    PopArena *arena = reader->reading.arena;
    const char *twin = pop_respelled(reader, name->text);
    bool is_known = pop_map_get_name(&reader->spelling->by_plain, pop_plain_name(arena, twin)) ||
                    pop_map_get_name(&reader->spelling->builtins, twin);
    if (is_known && !pop_same(twin, name->text) &&
        !pop_map_get_name(&reader->spelling->declared, name->text))
        pop_read_warn(&reader->reading, name->span,
                      pop_format(arena,
                                 "'%s' is a new name here, and not '%s'; if they are meant to be "
                                 "one, spell them alike",
                                 name->text, twin));
    declare(reader, name->text);
}

static bool mentions(const PopSyntax *syntax, const PopSyntax *name)
{
    bool found = syntax != name && pop_same(syntax->text, name->text);
    for (size_t i = 0; i < syntax->count && !found; i++)
        found = mentions(syntax->children[i], name);
    return found;
}

/* A `for` brings in a name only if the claim goes on to use it. */
static bool is_used(const PopBlock *claim, const PopSyntax *name)
{
    bool found = false;
    for (size_t i = 0; i < claim->count && !found; i++) {
        const PopStatement *line = &claim->statements[i];
        found = mentions(line->subject, name);
        for (size_t k = 0; k < line->value_count && !found; k++)
            found = mentions(line->values[k], name);
    }
    return found;
}

static void declare_names(PopReader *reader, const PopBlock *block)
{
    const unsigned declaring = 1U << POP_LINE_PARAM | 1U << POP_LINE_STATE | 1U << POP_LINE_LET |
                               1U << POP_LINE_POINT | 1U << POP_LINE_SOLUTION |
                               1U << POP_LINE_SPACE;
    if (block->kind == POP_BLOCK_SCHEME)
        declare(reader, block->name);
    for (size_t i = 0; i < block->count; i++)
        if (declaring & 1U << block->statements[i].kind)
            declare(reader, block->statements[i].subject->text);
}

static void declare_locals(PopReader *reader, const PopBlock *block)
{
    size_t axes = 0;
    for (size_t i = 0; i < block->count; i++) {
        const PopStatement *line = &block->statements[i];
        if (line->kind == POP_LINE_FOR && axes++ <= POP_MOST_AXES && is_used(block, line->subject))
            declare_local(reader, line->subject);
        for (size_t k = 0; line->kind == POP_LINE_LET && k < line->subject->count; k++)
            declare_local(reader, line->subject->children[k]);
    }
}

static void declare_all(PopReader *reader, const PopBlocks *blocks,
                        void (*declare_block)(PopReader *, const PopBlock *))
{
    declare_block(reader, &blocks->model);
    for (size_t i = 0; i < blocks->scheme_count; i++)
        declare_block(reader, &blocks->schemes[i]);
    for (size_t i = 0; i < blocks->claim_count; i++)
        declare_block(reader, &blocks->claims[i]);
}

/* What follows the d of a differential; NULL if the name is none. */
static const char *differential_of(PopArena *arena, const PopSyntax *name)
{
    uint32_t first = pop_first_character(pop_plain_name(arena, name->text));
    const char *rest = pop_after_character(name->text);
    return (first == 'd' || first == U'∂') && *rest ? rest : NULL;
}

static bool is_time(PopArena *arena, const char *name)
{
    return name && pop_same(pop_plain_name(arena, name), "t");
}

static bool is_at_time(PopArena *arena, const PopSyntax *call)
{
    return call->count == 1 && call->children[0]->kind == POP_SYNTAX_NAME &&
           is_time(arena, call->children[0]->text);
}

/* S'(t) */
static void drop_time(PopArena *arena, PopStatement *line)
{
    if (line->kind == POP_LINE_EQUATION && line->subject->kind == POP_SYNTAX_RATE &&
        is_at_time(arena, line->subject))
        line->subject->count = 0;
}

/* dS/dt or dS(t)/dt */
static void take_derivative(PopArena *arena, PopStatement *line)
{
    const PopSyntax *left = line->subject;
    if (line->kind != POP_LINE_EQUATION || left->kind != POP_SYNTAX_CHAIN || left->count != 2)
        return;
    PopSyntax *above = left->children[0];
    const PopSyntax *below = left->children[1];
    bool is_call = above->kind == POP_SYNTAX_CALL && is_at_time(arena, above);
    if ((above->kind != POP_SYNTAX_NAME && !is_call) || !differential_of(arena, above) ||
        below->joiner != POP_DIV || below->kind != POP_SYNTAX_NAME ||
        !is_time(arena, differential_of(arena, below)))
        return;
    *above = (PopSyntax){
        .kind = POP_SYNTAX_RATE, .span = left->span, .text = differential_of(arena, above)};
    line->subject = above;
}

static void take_prime(PopArena *arena, PopSyntax *name)
{
    size_t length = strlen(name->text);
    for (size_t i = 0; i < POP_COUNT(PRIME_LETTERS); i++) {
        size_t size = strlen(PRIME_LETTERS[i]);
        if ((name->kind == POP_SYNTAX_NAME || name->kind == POP_SYNTAX_CALL) && length > size &&
            pop_same(name->text + length - size, PRIME_LETTERS[i])) {
            name->kind = POP_SYNTAX_RATE;
            name->text = pop_substring(arena, name->text, length - size);
        }
    }
}

/* Not (a + b) > 0 was parsed with a call of Not in it. */
static void take_negation(PopArena *arena, PopSyntax *call, PopSyntax *comparison)
{
    PopSyntax negation = {.kind = POP_SYNTAX_PREFIX,
                          .span = comparison->span,
                          .text = "",
                          .joiner = comparison->joiner};
    *call = *call->children[0];
    PopSyntax *operand = POP_COPY(arena, PopSyntax, comparison, 1);
    operand->joiner = POP_NOT;
    *POP_APPEND(arena, negation.children, negation.count) = operand;
    *comparison = negation;
}

void pop_respell(PopReader *reader)
{
    PopReading *reading = &reader->reading;
    /* Backwards, so that an argument is done before its call is replaced by it. */
    for (size_t i = reading->mention_count; i-- > 0;) {
        PopMention *mention = &reading->mentions[i];
        PopSyntax *name = mention->name;
        if (!pop_map_get_name(&reader->spelling->declared, name->text)) {
            if (mention->comparison && name->kind == POP_SYNTAX_CALL && name->count == 1) {
                take_negation(reading->arena, name, mention->comparison);
                continue;
            }
            if (mention->is_operand)
                take_prime(reading->arena, name);
        }
        name->text = pop_respelled(reader, name->text);
    }
    reading->mention_count = 0;
}

void pop_settle_spelling(PopReader *reader, PopBlocks *blocks)
{
    PopArena *arena = reader->reading.arena;
    PopMap empty = {.arena = arena};
    reader->spelling = POP_NEW(arena, PopSpelling, 1);
    *reader->spelling = (PopSpelling){empty, empty, empty, empty};
    bool is_map = pop_is_map(&blocks->model);
    list_builtins(reader, is_map);
    declare_all(reader, blocks, declare_names);
    declare_all(reader, blocks, declare_locals);
    for (size_t i = 0; i < reader->reading.mention_count; i++) {
        const PopSyntax *call = reader->reading.mentions[i].name;
        if (call->kind == POP_SYNTAX_CALL && call->count == 4 && pop_same(call->text, "integral") &&
            call->children[0]->kind == POP_SYNTAX_NAME)
            declare_local(reader, call->children[0]);
    }
    for (size_t i = 0; i < blocks->model.count && !is_map; i++)
        take_derivative(arena, &blocks->model.statements[i]);
    for (size_t i = 0; i < blocks->scheme_count; i++)
        blocks->schemes[i].name = pop_respelled(reader, blocks->schemes[i].name);
    pop_respell(reader);
    for (size_t i = 0; i < blocks->model.count && !is_map; i++)
        drop_time(arena, &blocks->model.statements[i]);
}
