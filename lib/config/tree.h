/* Finding settings in libconfig's tree, for their presence and their lines. NULL passes through. */
#pragma once

#include <libconfig.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

static inline const config_setting_t *tree_member(const config_setting_t *group, const char *name)
{
	return group != NULL ? config_setting_get_member(group, name) : NULL;
}

static inline const config_setting_t *tree_item(const config_setting_t *group, const char *list,
						uint32_t index)
{
	const config_setting_t *items = tree_member(group, list);

	return items != NULL ? config_setting_get_elem(items, index) : NULL;
}

/* The key's line, or its group's if it is absent. */
static inline uint32_t tree_line(const config_setting_t *group, const char *name)
{
	const config_setting_t *setting = tree_member(group, name);

	if (setting == NULL)
		setting = group;
	return setting != NULL && config_setting_source_line(setting) > 0
		       ? config_setting_source_line(setting)
		       : 1;
}

/*
 * A key is in doubt if its value was refused, or if an unknown key seems to mean it. It then has
 * its default, from which no second fault may follow. `name` must outlast the tree.
 */
static inline void tree_cast_doubt(const config_setting_t *setting, const char *name)
{
	config_setting_set_hook((config_setting_t *)setting, (void *)name);
}

static inline bool tree_is_in_doubt(const config_setting_t *group, const char *name)
{
	for (int i = 0; group != NULL && i < config_setting_length(group); i++) {
		const char *doubted =
			config_setting_get_hook(config_setting_get_elem(group, (unsigned int)i));

		if (doubted != NULL && strcmp(doubted, name) == 0)
			return true;
	}
	return false;
}
