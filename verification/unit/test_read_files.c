/* Studies on disk: encodings, line endings and imports. */
#include "model_fixture.h"

#include "base/file.h"

#include <string.h>

#define MODEL "model \"base\"\nstate x = 1\nx' = -x\n"

static const char *put(const char *name, const char *text)
{
    return scratch_file(name, text, strlen(text));
}

static const PopStudy *study_in(const char *path)
{
    PopSubject subject;
    PopError error;
    ASSERT_OK(pop_subject_read(test_arena, path, NULL, &subject, &error), error);
    return subject.study;
}

static const char *refusal_of(const char *path)
{
    PopSubject subject;
    PopError *error = POP_NEW(test_arena, PopError, 1);
    ck_assert_int_eq(pop_subject_read(test_arena, path, NULL, &subject, error), POP_BAD_INPUT);
    return error->message;
}

/* One study, whose title is an e with an acute accent and a euro sign. */
static const struct {
    const char *mark, *title, *newline;
    enum { BYTES, LITTLE_END_FIRST, BIG_END_FIRST } units;
} ENCODINGS[] = {{"", "\xc3\xa9\xe2\x82\xac", "\n", BYTES},
                 {"\xef\xbb\xbf", "\xc3\xa9\xe2\x82\xac", "\r\n", BYTES},
                 {"", "\xc3\xa9\xe2\x82\xac", "\r", BYTES},
                 {"", "\xe9\x80", "\r\n", BYTES},
                 {"\xff\xfe", "\xe9\x80", "\r\n", LITTLE_END_FIRST},
                 {"\xfe\xff", "\xe9\x80", "\n", BIG_END_FIRST}};

START_TEST(every_encoding_gives_the_same_study)
{
    const char *const lines[] = {pop_format(test_arena, "model \"%s\"", ENCODINGS[_i].title),
                                 "state x = 1 # a comment",
                                 "x' = -x",
                                 "",
                                 "claim \"c\"",
                                 "check x > 0"};
    PopText file = {.arena = test_arena};
    pop_text_add(&file, ENCODINGS[_i].mark);
    for (size_t k = 0; k < POP_COUNT(lines); k++) {
        const char *line = pop_format(test_arena, "%s%s", lines[k], ENCODINGS[_i].newline);
        for (const char *at = line; *at; at++) {
            const char *wide = *at == '\x80' ? "\x20\xac" : (const char[]){0, *at};
            if (ENCODINGS[_i].units == BYTES)
                pop_text_add_bytes(&file, at, 1);
            else if (ENCODINGS[_i].units == BIG_END_FIRST)
                pop_text_add_bytes(&file, wide, 2);
            else
                pop_text_add_bytes(&file, (const char[]){wide[1], wide[0]}, 2);
        }
    }
    const PopStudy *study = study_in(scratch_file("study.pop", file.bytes, file.length));
    ck_assert_str_eq(study->model.title, "\u00e9\u20ac");
    ck_assert_uint_eq(study->claim_count, 1);
    ck_assert_uint_eq(study->claims[0].line, 5);
    ck_assert_str_eq(study->claims[0].source, "check x > 0");
}
END_TEST

START_TEST(a_binary_or_missing_file_is_refused)
{
    assert_contains(refusal_of(scratch_file("binary.pop", "model\nab\0c", 10)),
                    "binary.pop:2:3: error: this is not a text file");
    assert_contains(refusal_of(scratch_path("absent.pop")), "absent.pop");
}
END_TEST

START_TEST(an_import_brings_the_model_and_its_schemes_but_not_its_claims)
{
    PopError error;
    ASSERT_OK(pop_folder_create(scratch_path("inner"), &error), error);
    put("inner/base.pop", MODEL "scheme s\nx[n+1] = x[n]\nclaim \"theirs\"\ncheck x > 0\n");
    put("inner/middle.pop", "import \"base.pop\"\n");
    const PopStudy *study = study_in(put("top.pop", "import \"inner/middle.pop\"\n"
                                                    "model\npoint E = (0)\n"));
    ck_assert_str_eq(study->model.title, "base");
    ck_assert_uint_eq(study->model.point_count, 1);
    ck_assert_str_eq(study->schemes[0]->name, "s");
    ck_assert_uint_eq(study->claim_count, 0);
}
END_TEST

START_TEST(a_file_that_is_imported_twice_is_read_once)
{
    put("base.pop", MODEL);
    put("left.pop", "import \"./base.pop\"\n");
    const char *top = put("top.pop", "import \"left.pop\"\nimport \"base.pop\"\n");
    ck_assert_uint_eq(study_in(top)->model.state_count, 1);
}
END_TEST

START_TEST(a_cycle_of_imports_is_refused_where_it_closes)
{
    assert_contains(refusal_of(put("self.pop", "import \"./self.pop\"\n")),
                    "self.pop:1:1: error: the imports go round in a cycle");
    put("b.pop", "\nimport \"a.pop\"\n");
    assert_contains(refusal_of(put("a.pop", "import \"b.pop\"\n")),
                    "b.pop:2:1: error: the imports go round in a cycle");
}
END_TEST

START_TEST(an_error_names_the_file_that_holds_it)
{
    const char *top = put("top.pop", "import \"base.pop\"\n");
    assert_contains(refusal_of(top), "top.pop:1:1: error: ");
    put("base.pop", MODEL "let a = b\n");
    assert_contains(refusal_of(top), "base.pop:4:9: error: unknown name 'b'");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_encoding_gives_the_same_study, 0, POP_COUNT(ENCODINGS));
    tcase_add_test(tests, a_binary_or_missing_file_is_refused);
    tcase_add_test(tests, an_import_brings_the_model_and_its_schemes_but_not_its_claims);
    tcase_add_test(tests, a_file_that_is_imported_twice_is_read_once);
    tcase_add_test(tests, a_cycle_of_imports_is_refused_where_it_closes);
    tcase_add_test(tests, an_error_names_the_file_that_holds_it);
}
