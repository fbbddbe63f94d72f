/* What is wrong in Linux for the kernel interfaces. spated names it, and changes none of it. */
#pragma once

#include "router/router.h"

void kernel_problems_list(const struct router *router, struct local_problems *problems);
