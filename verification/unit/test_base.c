/* Arenas, maps, text, numbers, files and threads. */
#include "base/file.h"
#include "base/map.h"
#include "base/number.h"
#include "base/threads.h"
#include "support.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MANY = 5000, SIDE = 40 };

START_TEST(arena_memory_is_zeroed_aligned_and_disjoint)
{
    for (int i = 0; i < 300; i++) {
        size_t size = 1 + random_below(i % 50 == 0 ? 300000 : 100);
        char *bytes = POP_NEW(test_arena, char, size);
        ck_assert_uint_eq((uintptr_t)bytes % _Alignof(max_align_t), 0);
        ck_assert(bytes[0] == 0 && memcmp(bytes, bytes + 1, size - 1) == 0);
        memset(bytes, 1, size);
    }
}
END_TEST

START_TEST(an_array_keeps_its_items_as_it_grows)
{
    size_t *items = NULL;
    size_t count = 0;
    for (size_t i = 0; i < MANY; i++)
        *POP_APPEND(test_arena, items, count) = i;
    for (size_t i = 0; i < MANY; i++)
        ck_assert_uint_eq(items[i], i);
}
END_TEST

static void add_a(void *text)
{
    pop_text_add(text, "a");
}

static void add_b(void *text)
{
    pop_text_add(text, "b");
}

START_TEST(deferred_calls_run_newest_first_and_children_go_with_their_parent)
{
    PopText calls = {.arena = test_arena};
    PopArena *arena = pop_arena_new();
    pop_arena_defer(arena, add_a, &calls);
    pop_arena_defer(pop_arena_child(arena), add_b, &calls);
    pop_arena_defer(arena, add_b, &calls);
    pop_arena_free(arena);
    ck_assert_str_eq(pop_text_string(&calls), "bba");
}
END_TEST

START_TEST(a_map_agrees_with_a_plain_array)
{
    static char values[MANY];
    void *expected[MANY / 4] = {NULL};
    PopMap map = {.arena = test_arena};
    for (size_t i = 0; i < MANY; i++) {
        size_t key = random_below(POP_COUNT(expected));
        ck_assert_ptr_eq(pop_map_get(&map, &key, sizeof key), expected[key]);
        pop_map_put(&map, &key, sizeof key, &values[i]);
        expected[key] = &values[i];
    }
}
END_TEST

START_TEST(text_grows_and_separates)
{
    PopText text = {.arena = test_arena};
    ck_assert_str_eq(pop_text_string(&text), "");
    for (int i = 0; i < 2; i++) {
        pop_text_separate(&text, ", ");
        pop_text_format(&text, "%-*d|", MANY, i);
    }
    ck_assert_uint_eq(strlen(pop_text_string(&text)), 2 * MANY + 4);
    ck_assert(text.bytes[0] == '0' && strstr(text.bytes, " |, 1 "));
}
END_TEST

static const char *const SHELL_WORDS[][2] = {{"dir/a-1.pop", "dir/a-1.pop"},
                                             {"", "''"},
                                             {"a b", "'a b'"},
                                             {"$x", "'$x'"},
                                             {"*", "'*'"},
                                             {"~", "'~'"},
                                             {"it's", "'it'\\''s'"}};

START_TEST(shell_words_are_quoted_where_they_must_be)
{
    PopText text = {.arena = test_arena};
    pop_text_add_shell_word(&text, SHELL_WORDS[_i][0]);
    ck_assert_str_eq(text.bytes, SHELL_WORDS[_i][1]);
}
END_TEST

static const char *suggestion_for(const char *word)
{
    static const char *const names[] = {"beta", "gamma", "implicit_euler"};
    PopSuggestion suggestion = {.word = word};
    for (size_t i = 0; i < POP_COUNT(names); i++)
        pop_suggestion_offer(&suggestion, names[i]);
    return suggestion.best;
}

START_TEST(only_a_close_name_is_suggested)
{
    ck_assert_pstr_eq(suggestion_for("gama"), "gamma");
    ck_assert_pstr_eq(suggestion_for("Beta"), "beta");
    ck_assert_pstr_eq(suggestion_for("implicit_eluer"), "implicit_euler");
    ck_assert_pstr_eq(suggestion_for("omicron"), NULL);
}
END_TEST

START_TEST(numbers_read_back_as_the_same_double)
{
    for (int i = 0; i < MANY; i++) {
        int exponent = (int)random_between(-1074, 1024);
        double value = ldexp(sin(random_between(-1, 1)), exponent);
        ck_assert_msg(strtod(pop_number_text(value).text, NULL) == value, "%a", value);
    }
}
END_TEST

#define ASSERT_WRITTEN(number, expected) ck_assert_str_eq(KEPT(number), expected)
#define KEPT(number) pop_format(test_arena, "%s", (number).text)

START_TEST(numbers_are_written_shortly)
{
    ASSERT_WRITTEN(pop_number_text(0.1), "0.1");
    ASSERT_WRITTEN(pop_number_text(0.1 + 0.2), "0.30000000000000004");
    ASSERT_WRITTEN(pop_number_text(-INFINITY), "-inf");
    ASSERT_WRITTEN(pop_number_text(-NAN), "nan");
    ASSERT_WRITTEN(pop_number_rounded(4.372268e-28, 3), "4.37e-28");
    ASSERT_WRITTEN(pop_number_with_error(0.5, 0), "0.5");
    assert_contains(KEPT(pop_number_with_error(0.123456789, 3e-4)), "0.1235 +- ");
    ASSERT_CLOSE(pop_round_to_digits(-1987.6, 2), -2000, 0);
}
END_TEST

START_TEST(a_file_is_replaced_whole_and_read_up_to_a_limit)
{
    PopError error;
    PopText written = {.arena = test_arena};
    PopText read = {.arena = test_arena};
    const char *path = scratch_file("file", "longer than the new one", 20);
    pop_text_add_bytes(&written, "a\0b", 3);
    ck_assert_int_eq(pop_file_write(path, &written, &error), POP_OK);
    ck_assert_int_eq(pop_file_read(path, 3, &read, &error), POP_OK);
    ck_assert_uint_eq(read.length, 3);
    ck_assert_mem_eq(read.bytes, "a\0b", 3);
    ck_assert_int_eq(pop_file_read(path, 2, &(PopText){.arena = test_arena}, &error),
                     POP_BAD_INPUT);
    ck_assert_int_eq(pop_file_write(scratch_path("absent/file"), &written, &error), POP_FAILED);
    assert_contains(error.message, "absent/file");
}
END_TEST

START_TEST(folders_are_made_with_their_parents_but_not_over_files)
{
    PopError error;
    ck_assert_int_eq(pop_folder_create(scratch_path("a/b/c"), &error), POP_OK);
    ck_assert(pop_is_folder(scratch_path("a/b/c")));
    ck_assert_int_eq(pop_folder_create(scratch_file("file", "", 0), &error), POP_FAILED);
}
END_TEST

START_TEST(a_path_starts_from_the_folder_of_a_file)
{
    ck_assert_str_eq(pop_path_beside(test_arena, "a/b.pop", "c.pop"), "a/c.pop");
    ck_assert_str_eq(pop_path_beside(test_arena, "b.pop", "c.pop"), "c.pop");
    ck_assert_str_eq(pop_path_beside(test_arena, "a/b.pop", "/c.pop"), "/c.pop");
}
END_TEST

static void visit_cell(void *row, size_t column)
{
    ((int *)row)[column]++;
}

static void visit_row(void *cells, size_t row)
{
    pop_parallel_for(SIDE, visit_cell, (int *)cells + row * SIDE);
}

START_TEST(nested_parallel_loops_visit_each_item_once)
{
    int cells[SIDE * SIDE] = {0};
    pop_set_thread_count(_i);
    pop_parallel_for(SIDE, visit_row, cells);
    pop_parallel_for(0, visit_row, cells);
    for (size_t k = 0; k < POP_COUNT(cells); k++)
        ck_assert_int_eq(cells[k], 1);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, arena_memory_is_zeroed_aligned_and_disjoint);
    tcase_add_test(tests, an_array_keeps_its_items_as_it_grows);
    tcase_add_test(tests, deferred_calls_run_newest_first_and_children_go_with_their_parent);
    tcase_add_test(tests, a_map_agrees_with_a_plain_array);
    tcase_add_test(tests, text_grows_and_separates);
    tcase_add_loop_test(tests, shell_words_are_quoted_where_they_must_be, 0,
                        POP_COUNT(SHELL_WORDS));
    tcase_add_test(tests, only_a_close_name_is_suggested);
    tcase_add_test(tests, numbers_read_back_as_the_same_double);
    tcase_add_test(tests, numbers_are_written_shortly);
    tcase_add_test(tests, a_file_is_replaced_whole_and_read_up_to_a_limit);
    tcase_add_test(tests, folders_are_made_with_their_parents_but_not_over_files);
    tcase_add_test(tests, a_path_starts_from_the_folder_of_a_file);
    tcase_add_loop_test(tests, nested_parallel_loops_visit_each_item_once, 1, 4);
}
