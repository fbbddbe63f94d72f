#include "mgmt/metrics/samples.h"

#define AS_INFO(id, name, type, labels, help) [METRIC_##id] = { "spate_" name, type, labels, help },

static const struct {
	const char *name, *type, *labels, *help;
} metrics[METRIC_COUNT] = { METRICS(AS_INFO) };

/* The values are printable, so no line break needs an escape. */
static void write_label_value(const char *value, FILE *stream)
{
	fputc('"', stream);
	for (; *value != '\0'; value++) {
		if (*value == '"' || *value == '\\')
			fputc('\\', stream);
		fputc(*value, stream);
	}
	fputc('"', stream);
}

static void write_sample(const struct samples *samples, const struct sample *sample, FILE *stream)
{
	const char *label = metrics[sample->metric].labels;

	fprintf(stream, "%s%s", metrics[sample->metric].name, sample->suffix);
	for (uint32_t i = 0; i < sample->label_count; i++) {
		int length = (int)strcspn(label, " ");

		fprintf(stream, "%c%.*s=", i == 0 ? '{' : ',', length, label);
		write_label_value(samples->texts.items + sample->labels[i], stream);
		label += length + 1;
	}
	fprintf(stream, "%s %.16g\n", sample->label_count > 0 ? "}" : "", sample->value);
}

void samples_write(const struct samples *samples, FILE *stream)
{
	for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
		fprintf(stream, "# HELP %s %s.\n# TYPE %s %s\n", metrics[metric].name,
			metrics[metric].help, metrics[metric].name, metrics[metric].type);
		vec_each(sample, &samples->list)
			if (sample->metric == metric)
				write_sample(samples, sample, stream);
	}
}
