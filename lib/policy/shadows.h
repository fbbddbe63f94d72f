/* Finds the rules of a filter that earlier ones leave no route to. */
#pragma once

#include "policy/filter.h"

/*
 * Returns the last of the earlier rules that together take every route of this one, or 0. Both
 * count from 1. It never errs towards a shadow, but misses one that several prefixes cast only
 * side by side, as two halves do on their whole.
 */
uint32_t filter_shadow_of(const struct filter *filter, uint32_t number);
