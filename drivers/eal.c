#include "drivers/eal.h"

#include <glob.h>
#include <rte_eal.h>
#include <rte_errno.h>
#include <rte_log.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/files.h"
#include "base/log.h"
#include "base/table_heap.h"

#define MEBIBYTE ((size_t)1 << 20)
/* For the drivers' own queues and rings, and for the gaps in DPDK's heap. */
#define SPARE_MEMORY (96 * MEBIBYTE)
#define SPARE_TABLE_MEMORY (8 * MEBIBYTE)
/* Only address space, until a reload adds a device that needs buffers of its own. */
#define LATER_DEVICES_MEMORY (512 * MEBIBYTE)

struct arguments {
	VEC(char *) list;
};

PRINTF_LIKE(2) static void add(struct arguments *arguments, const char *format, ...)
{
	char text[4096];
	va_list values;

	va_start(values, format);
	vsnprintf(text, sizeof(text), format, values);
	va_end(values);
	vec_push(&arguments->list, memory_copy(text, strlen(text) + 1));
}

static bool is_a_worker_cpu(const struct eal_params *params, uint32_t cpu)
{
	vec_each(worker, &params->worker_cpus)
		if (*worker == cpu)
			return true;
	return false;
}

static bool is_on_node(uint32_t cpu, int node)
{
	char path[64];

	snprintf(path, sizeof(path), "/sys/devices/system/node/node%d/cpu%u", node, cpu);
	return node < 0 || access(path, F_OK) == 0;
}

/* Of the allowed CPUs, the first without another job; on the ports' node if there is one. */
static uint32_t spare_cpu(const struct eal_params *params, const cpu_set_t *allowed, int node,
			  uint32_t taken)
{
	uint32_t best = CPU_ANY;
	int best_merit = -1;

	for (uint32_t cpu = 0; cpu < CPU_SETSIZE; cpu++) {
		if (!CPU_ISSET(cpu, allowed))
			continue;

		int merit =
			2 * (cpu != taken && !is_a_worker_cpu(params, cpu)) + is_on_node(cpu, node);

		if (merit > best_merit) {
			best = cpu;
			best_merit = merit;
		}
	}
	return best;
}

/* A CPU outside our affinity may still be ours to take, as one kept by isolcpus is. */
static bool can_run_on(uint32_t cpu, const cpu_set_t *allowed, const char *key)
{
	cpu_set_t one;

	CPU_ZERO(&one);
	CPU_SET(cpu, &one);
	if (sched_setaffinity(0, sizeof(one), &one) != 0)
		return log_failure("CPU %u is not available to this process; choose another in "
				   "dataplane.%s, or leave that out",
				   cpu, key);
	return sched_setaffinity(0, sizeof(*allowed), allowed) == 0;
}

static uint32_t control_cpu;
static cpu_set_t spare_cpus;

static bool add_lcores(struct arguments *arguments, const struct eal_params *params, int node)
{
	char map[1024];
	cpu_set_t allowed;

	sched_getaffinity(0, sizeof(allowed), &allowed);

	uint32_t control = params->control_cpu != CPU_ANY
				   ? params->control_cpu
				   : spare_cpu(params, &allowed, node, CPU_ANY);
	int used = snprintf(map, sizeof(map), "0@%u", control);

	if (!can_run_on(control, &allowed, "control_cpu"))
		return false;
	control_cpu = control;
	spare_cpus = allowed;
	CPU_CLR(control, &spare_cpus);
	for (uint32_t i = 0; i < eal_worker_count(params); i++) {
		uint32_t cpu = params->worker_cpus.count > 0
				       ? params->worker_cpus.items[i]
				       : spare_cpu(params, &allowed, node, control);

		if (!can_run_on(cpu, &allowed, "worker_cpus"))
			return false;
		CPU_CLR(cpu, &spare_cpus);
		used += snprintf(map + used, sizeof(map) - (size_t)used, ",%u@%u", i + 1, cpu);
	}
	add(arguments, "--lcores=%s", map);
	return true;
}

void eal_leave_lcores(void)
{
	if (CPU_COUNT(&spare_cpus) > 0)
		sched_setaffinity(0, sizeof(spare_cpus), &spare_cpus);
}

/* DPDK keeps its own data on the control lcore's node, and aborts if it cannot. */
static bool control_node_has_hugepages(void)
{
	char pattern[96];
	glob_t sizes;
	long pages = 0;

	snprintf(pattern, sizeof(pattern),
		 "/sys/devices/system/cpu/cpu%u/node*/hugepages/*/free_hugepages", control_cpu);
	if (glob(pattern, 0, NULL, &sizes) != 0)
		return true;
	for (size_t i = 0; i < sizes.gl_pathc; i++)
		pages += files_read_number(sizes.gl_pathv[i], 0);
	globfree(&sizes);
	return pages > 0;
}

static size_t meminfo_number(const char *line, const char *label, size_t otherwise)
{
	return strncmp(line, label, strlen(label)) == 0 ? strtoul(line + strlen(label), NULL, 10)
							: otherwise;
}

static size_t free_hugepage_bytes(void)
{
	FILE *meminfo = fopen("/proc/meminfo", "re");
	size_t pages = 0, kibibytes = 0;
	char line[128];

	if (meminfo == NULL)
		return 0;
	while (fgets(line, sizeof(line), meminfo) != NULL) {
		pages = meminfo_number(line, "HugePages_Free:", pages);
		kibibytes = meminfo_number(line, "Hugepagesize:", kibibytes);
	}
	fclose(meminfo);
	return pages * kibibytes * 1024;
}

static bool add_memory(struct arguments *arguments, const struct eal_params *params,
		       const struct eal_needs *needs)
{
	size_t needed = needs->memory + needs->buffers + needs->tables + SPARE_MEMORY,
	       available = free_hugepage_bytes() + needs->hugepages_to_come;
	bool must = params->hugepages == HUGEPAGES_ON ||
		    (params->hugepages == HUGEPAGES_AUTO && needs->pci_devices.count > 0);

	if (must && available < needed)
		return log_failure(
			"%s needs %zu MiB of hugepages, and %zu MiB are free; reserve more "
			"with sysctl vm.nr_hugepages, or lower limits",
			needs->pci_devices.count > 0 ? needs->pci_devices.items[0]
						     : "dataplane.hugepages",
			needed / MEBIBYTE, available / MEBIBYTE);
	if (must && needs->hugepages_to_come == 0 && !control_node_has_hugepages())
		return log_failure(
			"the NUMA node of CPU %u has no free hugepages; reserve some there "
			"too, or choose another dataplane.control_cpu",
			control_cpu);
	if (params->hugepages != HUGEPAGES_OFF && available >= needed &&
	    control_node_has_hugepages()) {
		add(arguments, "--in-memory");
	} else {
		add(arguments, "--no-huge");
		add(arguments, "--no-shconf");
		/* Buffers do not straddle small pages, so as much again may go unused. */
		add(arguments, "-m%zu",
		    (needed + needs->buffers + LATER_DEVICES_MEMORY -
		     (needs->is_memory_shared ? 0 : needs->tables)) /
			    MEBIBYTE);
	}
	/* More channels only pad the objects of every pool, of which rte_fib has millions. */
	if (needs->pci_devices.count == 0)
		add(arguments, "-n1");
	/* virtio-user shares its memory with the other end as a few whole files. */
	add(arguments, "--single-file-segments");
	return true;
}

static ssize_t pass_log_on(void *cookie, const char *text, size_t size)
{
	(void)cookie;
	for (const char *line = text, *end; line < text + size; line = end + 1) {
		end = memchr(line, '\n', (size_t)(text + size - line));
		end = end != NULL ? end : text + size;
		if (end > line)
			log_line(LEVEL_WARNING, "DPDK: %.*s", (int)(end - line), line);
	}
	return (ssize_t)size;
}

static bool initialise(const struct arguments *arguments)
{
	/* DPDK reorders the list that it is given. */
	char **copy = memory_zeroed(arguments->list.count + 1, sizeof(char *));

	memcpy(copy, arguments->list.items, arguments->list.count * sizeof(char *));
	rte_openlog_stream(fopencookie(NULL, "w", (cookie_io_functions_t){ .write = pass_log_on }));
	rte_log_set_level(RTE_LOGTYPE_EAL, RTE_LOG_WARNING);

	int result = rte_eal_init((int)arguments->list.count, copy);

	free(copy);
	return result >= 0 || log_failure("DPDK did not start: %s", rte_strerror(rte_errno));
}

/* Logs why it returns NULL. */
static char *map_tables(size_t size)
{
	char *space = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	if (space != MAP_FAILED)
		return space;
	log_line(LEVEL_ERROR, "no memory for %zu MiB of tables; lower limits", size >> 20);
	return NULL;
}

static bool create_table_heap(size_t size)
{
	size = RTE_ALIGN_CEIL(size, HUGE_PAGE_SIZE);

	char *space = map_tables(size + HUGE_PAGE_SIZE);

	if (space == NULL)
		return false;
	space += -(uintptr_t)space % HUGE_PAGE_SIZE;
	madvise(space, size, MADV_HUGEPAGE);
	return (rte_malloc_heap_create(TABLE_HEAP) == 0 &&
		rte_malloc_heap_memory_add(TABLE_HEAP, space, size, NULL, 0, HUGE_PAGE_SIZE) ==
			0) ||
	       log_failure("DPDK refuses a heap for the tables: %s", rte_strerror(rte_errno));
}

static void add_basics(struct arguments *arguments)
{
	add(arguments, "spate");
	add(arguments, "--file-prefix=spate");
	add(arguments, "--no-telemetry");
	add(arguments, "--log-level=*:warning");
}

bool eal_can_start_without_ports(const struct eal_params *params)
{
	cpu_set_t allowed;

	sched_getaffinity(0, sizeof(allowed), &allowed);
	return params->control_cpu == CPU_ANY ||
	       can_run_on(params->control_cpu, &allowed, "control_cpu");
}

/*
 * The tables lie in DPDK's own heap, which takes memory as it fills; one that is added is zeroed
 * whole. DPDK pins the thread to one CPU, which nothing here needs.
 */
bool eal_start_without_ports(const struct eal_params *params, size_t tables)
{
	static struct arguments arguments;
	cpu_set_t allowed;

	sched_getaffinity(0, sizeof(allowed), &allowed);
	if (!eal_can_start_without_ports(params))
		return false;
	add_basics(&arguments);
	add(&arguments, "--lcores=0@%u",
	    params->control_cpu != CPU_ANY ? params->control_cpu : (uint32_t)sched_getcpu());
	add(&arguments, "--no-huge");
	add(&arguments, "--no-shconf");
	add(&arguments, "--no-pci");
	add(&arguments, "-m%zu", (tables + SPARE_TABLE_MEMORY) / MEBIBYTE + 1);
	if (!initialise(&arguments))
		return false;
	if (params->control_cpu == CPU_ANY)
		sched_setaffinity(0, sizeof(allowed), &allowed);
	return true;
}

bool eal_start(const struct eal_params *params, const struct eal_needs *needs)
{
	/* DPDK keeps pointers into its arguments. */
	static struct arguments arguments;

	add_basics(&arguments);
	if (!add_lcores(&arguments, params, needs->node) || !add_memory(&arguments, params, needs))
		return false;
	if (needs->pci_devices.count == 0)
		add(&arguments, "--no-pci");
	vec_each(device, &needs->pci_devices)
		add(&arguments, "--allow=%s", *device);
	vec_each(extra, &params->extra_args)
		add(&arguments, "%s", *extra);
	return initialise(&arguments) && (rte_eal_has_hugepages() || needs->is_memory_shared ||
					  create_table_heap(needs->tables + SPARE_TABLE_MEMORY));
}

/* DPDK reads its arguments in order, and exits with success when it comes to --help. */
static bool knows_extra_args(const struct eal_params *params)
{
	const pid_t child = params->extra_args.count > 0 ? fork() : -1;
	int status = 0;

	if (child == 0) {
		struct arguments arguments = { 0 };

		add(&arguments, "spate");
		vec_each(extra, &params->extra_args)
			add(&arguments, "%s", *extra);
		add(&arguments, "--help");
		vec_push(&arguments.list, NULL);
		close(STDOUT_FILENO);
		close(STDERR_FILENO);
		rte_eal_init((int)arguments.list.count - 1, arguments.list.items);
		_exit(EXIT_FAILURE);
	}
	if (child > 0)
		waitpid(child, &status, 0);
	return status == 0 || log_failure("DPDK refuses dataplane.eal_args");
}

static bool has_room_for_tables(const struct arguments *arguments, size_t size)
{
	vec_each(argument, &arguments->list) {
		if (strcmp(*argument, "--no-huge") != 0)
			continue;

		char *space = map_tables(size);

		return space != NULL && munmap(space, size) == 0;
	}
	return true;
}

bool eal_can_start(const struct eal_params *params, const struct eal_needs *needs)
{
	struct arguments arguments = { 0 };
	const bool fits = add_lcores(&arguments, params, needs->node) &&
			  add_memory(&arguments, params, needs) &&
			  has_room_for_tables(&arguments, needs->tables + SPARE_TABLE_MEMORY);

	vec_each(argument, &arguments.list)
		free(*argument);
	vec_free(&arguments.list);
	return fits && knows_extra_args(params);
}
