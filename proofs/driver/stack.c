/* Extracted code recurses over long lists, so ask for a deep stack before OCaml starts. */
#include <sys/resource.h>

__attribute__((constructor)) static void deepen_stack(void) {
    const rlim_t wanted = (rlim_t)1 << 30;
    struct rlimit limit;
    if (getrlimit(RLIMIT_STACK, &limit) == 0 && limit.rlim_cur < wanted) {
        limit.rlim_cur = limit.rlim_max < wanted ? limit.rlim_max : wanted;
        setrlimit(RLIMIT_STACK, &limit);
    }
}
