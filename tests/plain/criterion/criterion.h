/* The part of Criterion that the tests use, for where it cannot start: it runs each test by
 * executing itself again, which qemu-user does not allow. */
#ifndef KMERD_TESTS_PLAIN_CRITERION_H
#define KMERD_TESTS_PLAIN_CRITERION_H

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    void (*init)(void), (*fini)(void);
} PlainSuite;

typedef struct PlainTest {
    const char *name;
    void (*body)(void);
    const PlainSuite *suite;
    struct PlainTest *next;
} PlainTest;

void plain_register(PlainTest *test);

/* Both end the test. */
_Noreturn void plain_fail(const char *file, int line, const char *condition, const char *format,
                          ...);
_Noreturn void plain_skip(void);

#define TestSuite(suite, ...) static const PlainSuite plain_suite = {__VA_ARGS__}

#define Test(suite, name)                                                                          \
    static void suite##_##name(void);                                                              \
    __attribute__((constructor)) static void register_##name(void)                                 \
    {                                                                                              \
        static PlainTest test = {#suite "/" #name, suite##_##name, &plain_suite, NULL};            \
        plain_register(&test);                                                                     \
    }                                                                                              \
    static void suite##_##name(void)

#define cr_assert(condition, ...)                                                                  \
    ((condition) ? (void)0 : plain_fail(__FILE__, __LINE__, #condition, "" __VA_ARGS__))
#define cr_expect cr_assert
#define cr_skip_test(...) plain_skip()
#define cr_assert_fail(...) cr_assert(0, __VA_ARGS__)
#define cr_assert_not(condition, ...) cr_assert(!(condition), __VA_ARGS__)
#define cr_assert_eq(a, b, ...) cr_assert((a) == (b), __VA_ARGS__)
#define cr_assert_neq(a, b, ...) cr_assert((a) != (b), __VA_ARGS__)
#define cr_assert_lt(a, b, ...) cr_assert((a) < (b), __VA_ARGS__)
#define cr_assert_leq(a, b, ...) cr_assert((a) <= (b), __VA_ARGS__)
#define cr_assert_gt(a, b, ...) cr_assert((a) > (b), __VA_ARGS__)
#define cr_assert_geq(a, b, ...) cr_assert((a) >= (b), __VA_ARGS__)
#define cr_assert_null(a, ...) cr_assert(!(a), __VA_ARGS__)
#define cr_assert_not_null(a, ...) cr_assert((a) != NULL, __VA_ARGS__)
#define cr_assert_float_eq(a, b, margin, ...) cr_assert(fabs((a) - (b)) <= (margin), __VA_ARGS__)
#define cr_assert_arr_eq(a, b, size, ...) cr_assert(memcmp(a, b, size) == 0, __VA_ARGS__)
#define cr_assert_str_eq(a, b, ...) cr_assert(strcmp(a, b) == 0, __VA_ARGS__)
#define cr_assert_str_neq(a, b, ...) cr_assert(strcmp(a, b) != 0, __VA_ARGS__)
#define cr_assert_str_empty(a, ...) cr_assert(!*(a), __VA_ARGS__)
#define cr_assert_str_not_empty(a, ...) cr_assert(*(a), __VA_ARGS__)

#endif
