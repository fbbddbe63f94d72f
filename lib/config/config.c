#include "config/config.h"

#include "config/checks.h"
#include "config/complete.h"
#include "config/filter_uses.h"
#include "config/keys.h"
#include "config/source.h"

#define WARNINGS_IN_LOG 20

/* They take the list of faults, which is empty, since that knows where each line came from. */
static void find_warnings(struct config *config, const config_setting_t *root,
			  struct faults *faults)
{
	size_t size;
	FILE *stream = memory_open_stream(&config->warnings, &size);

	check_intent(config, root, faults);
	check_policy_intent(config, root, faults);
	check_filters(config, root, faults);
	faults_print(faults, stream);
	fclose(stream);
	faults_clear(faults);
}

static void read_text(struct config *config, const char *text, struct faults *faults)
{
	config_t tree;

	config_init(&tree);
	if (config_read_string(&tree, text)) {
		const config_setting_t *root = config_root_setting(&tree);

		schema_read(config_keys, root, config, faults);
		config_complete(config, root);
		config_compile_filters(config, root, faults);
		check_interfaces(config, root, faults);
		check_static_routes(config, root, faults);
		check_policy(config, root, faults);
		check_ospf(config, root, faults);
		check_services(config, root, faults);
		if (faults->count == 0)
			find_warnings(config, root, faults);
	} else {
		fault_at(faults, (uint32_t)config_error_line(&tree), "%s",
			 config_error_text(&tree));
	}
	config_destroy(&tree);
}

struct config *config_load(const char *path, FILE *errors)
{
	struct config *config = memory_zeroed(1, sizeof(*config));
	struct faults faults = { 0 };
	char *text = source_read(path, &faults);

	if (text != NULL)
		read_text(config, text, &faults);
	free(text);
	if (faults.count > 0) {
		faults_print(&faults, errors);
		config_unload(config);
		config = NULL;
	}
	faults_free(&faults);
	return config;
}

void config_unload(struct config *config)
{
	vec_each(filter, &config->filters)
		filter_release(filter);
	schema_free(config_keys, config);
	map_free(&config->static_prefixes);
	free(config->warnings);
	free(config);
}

void config_log_warnings(const struct config *config)
{
	const char *line = config->warnings;

	/* The log has its own word for a warning. */
	for (int count = 0; *line != '\0' && count < WARNINGS_IN_LOG; count++) {
		const char *end = strchr(line, '\n'), *mark = strstr(line, WARNING_MARK);
		const char *text = mark + strlen(WARNING_MARK);

		log_line(LEVEL_WARNING, "%.*s%.*s", (int)(mark - line), line, (int)(end - text),
			 text);
		line = end + 1;
	}
	if (*line != '\0')
		log_line(LEVEL_WARNING, "spated --check lists further warnings");
}

bool config_has_interface_in(const struct config *config, uint32_t area)
{
	vec_each(interface, &config->interfaces)
		if (interface->has_ospf && interface->ospf.area == area)
			return true;
	return false;
}

struct ospf_params config_ospf_params(const struct config *config)
{
	struct ospf_params params = config->ospf;

	each_interface(interface, config)
		if (interface->has_ospf && interface->address.length > 0)
			vec_push(&params.interfaces, interface->ospf);
	return params;
}
