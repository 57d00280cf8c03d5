/* See criterion.h. */
#include <stdio.h>

#define cr_redirect_stderr() cr_assert(freopen("stderr.txt", "w", stderr))
