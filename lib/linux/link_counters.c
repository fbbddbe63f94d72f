#include "linux/link_counters.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
	RX_BYTES,
	RX_PACKETS,
	TX_BYTES = 8,
	TX_PACKETS,
	COLUMNS_READ,
};

void link_counters_read(void (*take)(void *context, const char *name,
				     struct link_counters counters),
			void *context)
{
	FILE *file = fopen("/proc/net/dev", "re");
	char line[512];

	if (file == NULL)
		return;
	while (fgets(line, sizeof(line), file) != NULL) {
		char *at = strchr(line, ':');
		uint64_t columns[COLUMNS_READ];

		if (at == NULL)
			continue;
		*at++ = '\0';
		for (int i = 0; i < COLUMNS_READ; i++)
			columns[i] = strtoull(at, &at, 10);
		take(context, line + strspn(line, " "),
		     (struct link_counters){ columns[RX_PACKETS], columns[TX_PACKETS],
					     columns[RX_BYTES], columns[TX_BYTES] });
	}
	fclose(file);
}
