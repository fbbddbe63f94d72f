#include "config/describe_filters.h"

#include <string.h>

#include "config/describe.h"

#define PREFIXES_PER_SLICE 1024
#define RULE_WEIGHT 8 /* in prefixes */

static void write_text(const struct filters_writer *writer, const char *text)
{
	writer->write(text, strlen(text), writer->context);
}

/* Writes an object and frees it. With a `list`, it is left open inside that last member. */
static void write_object(struct filters_writer *writer, uint32_t place, json_t *object,
			 const char *list)
{
	char *text = json_dumps(object, JSON_COMPACT | JSON_ENSURE_ASCII);

	write_text(writer, place > 0 ? "," : "");
	writer->write(text, strlen(text) - (list != NULL), writer->context);
	if (list != NULL) {
		write_text(writer, ",\"");
		write_text(writer, list);
		write_text(writer, "\":[");
		writer->depth++;
	}
	free(text);
	json_decref(object);
}

static void close_list(struct filters_writer *writer)
{
	write_text(writer, --writer->depth > 0 ? "]}" : "]");
}

/* Each of these writes one item or closes its list, and returns the work in prefixes. */

static uint32_t write_prefix(const struct filter_rule *rule, struct filters_writer *writer)
{
	if (writer->prefix == rule->prefixes.count) {
		close_list(writer);
		writer->rule++;
		return 1;
	}
	write_text(writer, writer->prefix > 0 ? ",\"" : "\"");
	write_text(writer, PATTERN_TEXT(rule->prefixes.items[writer->prefix++]));
	write_text(writer, "\"");
	return 1;
}

static uint32_t write_rule(const struct filter *filter, struct filters_writer *writer)
{
	if (writer->rule == filter->rules.count) {
		close_list(writer);
		writer->filter++;
		return 1;
	}

	struct filter_rule brief = filter->rules.items[writer->rule];
	const bool has_prefixes = brief.has_prefixes;

	brief.has_prefixes = false;
	write_object(writer, writer->rule, describe_rule(&brief), has_prefixes ? "prefixes" : NULL);
	writer->prefix = 0;
	writer->rule += !has_prefixes;
	return RULE_WEIGHT;
}

static uint32_t write_filter(const struct config *config, struct filters_writer *writer)
{
	if (writer->filter == config->filters.count) {
		close_list(writer);
		return 1;
	}
	write_object(writer, writer->filter,
		     json_pack("{s:s}", "name", config->filters.items[writer->filter].name),
		     "rules");
	writer->rule = 0;
	return RULE_WEIGHT;
}

bool describe_more_filters(const struct config *config, struct filters_writer *writer)
{
	if (writer->depth == 0) {
		write_text(writer, "[");
		writer->depth = 1;
	}
	for (uint32_t work = 0; work < PREFIXES_PER_SLICE && writer->depth > 0;) {
		if (writer->depth == 1) {
			work += write_filter(config, writer);
			continue;
		}

		const struct filter *filter = &config->filters.items[writer->filter];

		work += writer->depth == 2
				? write_rule(filter, writer)
				: write_prefix(&filter->rules.items[writer->rule], writer);
	}
	return writer->depth > 0;
}

void describe_no_more_filters(struct filters_writer *writer)
{
	while (writer->depth > 0)
		close_list(writer);
}
