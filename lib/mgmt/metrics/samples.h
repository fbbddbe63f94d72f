/* The control lcore only copies values and labels. Another thread makes the text of them. */
#pragma once

#include "mgmt/metrics/metric_list.h"
#include "mgmt/view.h"

#define MAX_LABELS 3

struct sample {
	enum metric metric;
	const char *suffix;	     /* for the parts of a histogram */
	uint32_t labels[MAX_LABELS]; /* where each value begins in `texts` */
	uint32_t label_count;
	double value;
};

struct samples {
	VEC(struct sample) list;
	VEC(char) texts;
};

/* Replaces what `samples` holds. */
void samples_collect(struct samples *samples, const struct view *view);

/* In Prometheus's text format. */
void samples_write(const struct samples *samples, FILE *stream);
