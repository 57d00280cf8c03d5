/* Runs the tests whose "suite/name" matches the last argument, each in a forked process. */
#include "plain/criterion/criterion.h"

#include <fnmatch.h>
#include <stdarg.h>
#include <sys/wait.h>
#include <unistd.h>

#define SKIPPED 77

static PlainTest *tests;
static const PlainTest *running;

void plain_register(PlainTest *test)
{
    test->next = tests;
    tests = test;
}

void plain_fail(const char *file, int line, const char *condition, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    printf("%s:%d: %s: ", file, line, condition);
    vprintf(format, arguments);
    va_end(arguments);
    putchar('\n');
    exit(EXIT_FAILURE);
}

void plain_skip(void)
{
    running->suite->fini();
    exit(SKIPPED);
}

/* Returns the test's wait status, or -1 if it could not be run. */
static int run_test(const PlainTest *test)
{
    int status = -1;
    const pid_t child = fflush(stdout) == 0 ? fork() : -1;
    if (child == 0) {
        running = test;
        test->suite->init();
        test->body();
        test->suite->fini();
        exit(EXIT_SUCCESS);
    }
    return child > 0 && waitpid(child, &status, 0) == child ? status : -1;
}

int main(int count, char **arguments)
{
    int passed = 0, failed = 0;
    for (const PlainTest *test = tests; test; test = test->next) {
        if (count > 1 && fnmatch(arguments[count - 1], test->name, FNM_EXTMATCH) != 0)
            continue;
        const int status = run_test(test);
        if (status == 0) {
            passed++;
        } else if (!WIFEXITED(status) || WEXITSTATUS(status) != SKIPPED) {
            printf("[FAIL] %s\n", test->name);
            failed++;
        }
    }
    printf("Synthesis: Passing: %d | Failing: %d\n", passed, failed);
    return failed > 0 || passed == 0;
}
