#include "cli/cli.h"

#include "cli/examples.h"

#include <string.h>

/* The name without its folder, unless another study has that too. */
static const char *short_name(const Example *example)
{
    const char *stem = strchr(example->name, '/') + 1;
    for (const Example *other = EXAMPLES; other->name; other++)
        if (other != example && pop_same(strchr(other->name, '/') + 1, stem))
            return example->name;
    return stem;
}

static PopStatus list_examples(Invocation *call)
{
    PopText out = {.arena = call->arena};
    for (const Example *example = EXAMPLES; example->name; example++) {
        const char *title = strstr(example->text, "model \"");
        title = title ? title + strlen("model \"") : "";
        pop_text_format(&out, "%-30s %.*s\n", short_name(example), (int)strcspn(title, "\"\n"),
                        title);
    }
    return flush_output(call, &out);
}

static PopStatus run(Invocation *call)
{
    if (call->operands.count == 0)
        return list_examples(call);
    const char *word = call->operands.items[0];
    size_t length = strlen(word);
    word = length > 4 && pop_same(word + length - 4, ".pop")
               ? pop_substring(call->arena, word, length - 4)
               : word;
    PopSuggestion suggestion = {.word = word};
    PopText out = {.arena = call->arena};
    for (const Example *example = EXAMPLES; example->name; example++) {
        if (pop_same(word, example->name) || pop_same(word, short_name(example))) {
            pop_text_add(&out, example->text);
            return flush_output(call, &out);
        }
        pop_suggestion_offer(&suggestion, short_name(example));
    }
    return POP_FAIL(&call->error, POP_BAD_INPUT, "there is no example '%s'; %s", word,
                    suggestion.best ? pop_format(call->arena, "did you mean '%s'?", suggestion.best)
                                    : "'popcheck example' lists them");
}

const Command EXAMPLE_COMMAND = {"example",
                                 0,
                                 0,
                                 1,
                                 "[NAME]",
                                 "Lists the bundled studies, or prints the one of that name.",
                                 "\nExamples:\n"
                                 "  popcheck example\n"
                                 "  popcheck example outbreak > outbreak.pop\n",
                                 run};
