/* The defaults that depend on other settings. */
#pragma once

#include "config/config.h"
#include "config/tree.h"

void config_complete(struct config *config, const config_setting_t *root);
