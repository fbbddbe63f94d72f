/* Serves /metrics over HTTP, on a thread of its own. It ends with the process. */
#pragma once

#include "mgmt/metrics/samples.h"

struct exporter {
	int request_fd; /* when it is readable, call exporter_serve(); -1 without metrics */
	int answer_fd;
	void (*prepare_thread)(void);

	/* The control lcore's from a request until its answer, and otherwise the thread's. */
	struct samples samples;

	/* The thread's. */
	bool is_prepared, awaits_answer;
	uint64_t collected_at;
};

/* `address` may be NULL, for no metrics. Logs why it fails. */
bool exporter_start(struct exporter *exporter, const char *address, void (*prepare_thread)(void));
void exporter_serve(struct exporter *exporter, const struct view *view);
