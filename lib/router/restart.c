#include "router/restart.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "base/files.h"
#include "base/text.h"
#include "ospf/restart.h"
#include "router/restart_check.h"
#include "router/saved_state.h"

#define POLL_MS 5
#define CHECK_PATIENCE_SECONDS 100
/* Long enough for MinLSInterval, or for one retransmission. */
#define HELP_PATIENCE_SECONDS 6
#define CLIENT_PATIENCE_MS 500
#define LONGEST_COMPLAINT (1 << 20)

void restart_init(struct restarter *restarter)
{
	if (readlink("/proc/self/exe", restarter->program, sizeof(restarter->program) - 1) < 0)
		restarter->program[0] = '\0';
	sched_getaffinity(0, sizeof(restarter->cpus), &restarter->cpus);
}

/* A program that does not set the environment has left its routes all the same. */
bool restart_is_under_way(const struct config *config)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/restart", config->state_dir);
	return restart_has_predecessor() || access(path, F_OK) == 0;
}

struct environment {
	VEC(char *) list;
};

static void add_variable(struct environment *environment, const char *name, const char *value)
{
	char *text;
	size_t size;
	FILE *stream = memory_open_stream(&text, &size);

	fprintf(stream, "%s=%s", name, value != NULL ? value : "");
	fclose(stream);
	vec_push(&environment->list, text);
}

/* Our own, with what this process holds; see restart_check.h. */
static struct environment successors_environment(const struct router *router, int tap_fd)
{
	const struct config *config = router->config;
	struct environment environment = { 0 };
	char *addresses, tap[16];
	size_t size;
	FILE *stream = memory_open_stream(&addresses, &size);

	for (uint32_t port = 0; port < MAX_PORTS; port++) {
		const struct device_slot *slot = &router->forwarder.devices.slots[port];

		if (slot->state == SLOT_OPEN && device_is_pci_address(slot->device.name))
			fprintf(stream, "%.*s ", (int)strcspn(slot->device.name, ","),
				slot->device.name);
	}
	fclose(stream);
	add_variable(&environment, FORMER_PCI_DEVICES, addresses);
	free(addresses);
	add_variable(&environment, FORMER_STATE_DIR, config->state_dir);
	add_variable(&environment, FORMER_CONTROL_SOCKET, config->control_socket);
	add_variable(&environment, FORMER_METRICS, router->lacks_metrics ? NULL : config->metrics);
	add_variable(&environment, FORMER_HOST_INTERFACE,
		     router->tap.fd >= 0 ? config->host_interface : NULL);
	add_variable(&environment, FORMER_ROUTER_ID, ADDRESS_TEXT(config->ospf.router_id));
	snprintf(tap, sizeof(tap), "%d", tap_fd);
	add_variable(&environment, FORMER_TAP, tap_fd >= 0 ? tap : NULL);
	for (char **variable = environ; *variable != NULL; variable++)
		if (!starts_with(*variable, FORMER_PREFIX))
			vec_push(&environment.list, memory_copy(*variable, strlen(*variable) + 1));
	vec_push(&environment.list, NULL);
	return environment;
}

static void environment_free(struct environment *environment)
{
	vec_each(variable, &environment->list)
		free(*variable);
	vec_free(&environment->list);
}

/* Takes over the text. */
static void give_up(struct router *router, char *faults)
{
	struct restarter *restarter = &router->restarter;

	log_line(LEVEL_ERROR, "not restarting: %.*s", (int)strcspn(faults, "\n"), faults);
	restarter->stage = RESTARTER_IDLE;
	if (restarter->outcome != NULL)
		*restarter->outcome = (struct restart_outcome){ .is_done = true, .faults = faults };
	else
		free(faults);
	restarter->outcome = NULL;
}

static char *describe_failure(const char *what, const char *path, int cause)
{
	char line[PATH_MAX + 256];

	snprintf(line, sizeof(line), "%s %s: %s ", what, path, strerror(cause));
	text_make_printable(line)[strlen(line) - 1] = '\n';
	return memory_copy(line, strlen(line) + 1);
}

static void enter(struct router *router, enum restarter_stage stage, uint64_t patience)
{
	router->restarter.stage = stage;
	router->restarter.deadline = router_now(router) + patience;
}

static void await_check(struct router *router)
{
	struct restarter *restarter = &router->restarter;
	char path[32];
	size_t size;
	int status;

	if (router_now(router) >= restarter->deadline)
		kill(restarter->checker, SIGKILL);
	if (waitpid(restarter->checker, &status, WNOHANG) != restarter->checker)
		return;
	snprintf(path, sizeof(path), "/proc/self/fd/%d", restarter->complaints_fd);

	char *complaints = files_read(path, LONGEST_COMPLAINT, &size);

	close(restarter->complaints_fd);
	if (status != 0 && complaints != NULL && size > 0) {
		give_up(router, complaints);
		return;
	}
	restarter->keeps_tap = complaints != NULL && strstr(complaints, TAKES_TAP_OVER) != NULL;
	free(complaints);
	if (status != 0) {
		give_up(router,
			describe_failure("the check failed in", restarter->program, ECANCELED));
		return;
	}
	log_line(LEVEL_INFO, "restarting: asking the neighbours for help");
	restarter->grace_ends_at = router_now(router) + SECONDS(router->config->grace_period);
	ospf_announce_restart(router->ospf, router->config->grace_period, router_now(router));
	enter(router, RESTARTER_ASKING, SECONDS(HELP_PATIENCE_SECONDS));
}

/* It changes when the program or the configuration's main file does. */
static uint64_t fingerprint_files(const struct router *router)
{
	const char *paths[] = { router->restarter.program, router->config_path };
	uint64_t sum = 0;

	for (size_t i = 0; i < COUNT_OF(paths); i++) {
		struct stat file = { 0 };

		stat(paths[i], &file);
		sum = hash_mix(sum + file.st_ino) + (uint64_t)file.st_size;
		sum = hash_mix(sum) + (uint64_t)file.st_ctim.tv_sec;
		sum = hash_mix(sum) + (uint64_t)file.st_ctim.tv_nsec;
	}
	return sum;
}

static void call_off(struct router *router, char *faults)
{
	give_up(router, faults);
	ospf_announce_restart(router->ospf, 0, router_now(router));
}

static void await_help(struct router *router)
{
	struct restarter *restarter = &router->restarter;
	struct restart_outcome outcome = { .is_done = true,
					   .is_acknowledged = ospf_has_told_all(router->ospf) };

	if (!outcome.is_acknowledged && router_now(router) < restarter->deadline)
		return;
	if (fingerprint_files(router) != restarter->checked_files) {
		static const char changed[] =
			"the configuration or the program has changed since the check\n";

		call_off(router, memory_copy(changed, sizeof(changed)));
		return;
	}
	if (!saved_state_write(router, restarter->grace_ends_at, &outcome.route_count)) {
		call_off(router, describe_failure("cannot save the routes in",
						  router->config->state_dir, errno));
		return;
	}
	if (restarter->outcome != NULL)
		*restarter->outcome = outcome;
	enter(router, RESTARTER_READY, CLIENT_PATIENCE_MS);
}

static void go_on(struct timer *timer)
{
	struct router *router = OWNER_OF(timer, struct router, restarter.timer);
	struct restarter *restarter = &router->restarter;

	if (restarter->stage == RESTARTER_CHECKING)
		await_check(router);
	else if (restarter->stage == RESTARTER_ASKING && router->stop_by == 0)
		await_help(router);
	else if (restarter->stage == RESTARTER_READY && router_now(router) >= restarter->deadline)
		restarter->outcome = NULL;
	if (restarter->stage != RESTARTER_IDLE)
		timer_start(&router->loop.timers, timer, POLL_MS);
}

/* Returns an errno. */
static int start_check(struct router *router)
{
	struct restarter *restarter = &router->restarter;
	char *const words[] = { restarter->program, "--config", (char *)router->config_path,
				"--check", NULL };
	struct environment environment = successors_environment(router, -1);
	posix_spawn_file_actions_t actions;

	restarter->complaints_fd = memfd_create("complaints", MFD_CLOEXEC);
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, restarter->complaints_fd, STDERR_FILENO);

	int error = posix_spawn(&restarter->checker, restarter->program, &actions, NULL, words,
				environment.list.items);

	environment_free(&environment);
	posix_spawn_file_actions_destroy(&actions);
	if (error != 0)
		close(restarter->complaints_fd);
	return error;
}

const char *restart_begin(struct router *router, struct restart_outcome *outcome)
{
	struct restarter *restarter = &router->restarter;

	if (restarter->stage != RESTARTER_IDLE || router->stop_by != 0)
		return "spated is already restarting or stopping";
	if (ospf_status(router->ospf).is_restarting || timer_is_running(&router->restored.timer))
		return "the last restart has not ended; see restarting in show status";
	restarter->outcome = outcome;
	restarter->checked_files = fingerprint_files(router);

	int error = start_check(router);

	if (error != 0) {
		give_up(router, describe_failure("cannot run", restarter->program, error));
		return NULL;
	}
	enter(router, RESTARTER_CHECKING, SECONDS(CHECK_PATIENCE_SECONDS));
	restarter->timer.expire = go_on;
	timer_start(&router->loop.timers, &restarter->timer, POLL_MS);
	return NULL;
}

void restart_release(struct router *router, const struct restart_outcome *outcome)
{
	if (router->restarter.outcome == outcome)
		router->restarter.outcome = NULL;
}

void restart_execute(const struct router *router)
{
	const struct restarter *restarter = &router->restarter;
	struct environment environment = successors_environment(router, router->tap.fd);

	sd_notify(false, "RELOADING=1");
	sched_setaffinity(0, sizeof(restarter->cpus), &restarter->cpus);
	/* DPDK leaves its files open across an exec, and its threads abort if those are closed now.
	 */
	if (close_range(STDERR_FILENO + 1, UINT_MAX, CLOSE_RANGE_CLOEXEC) != 0)
		for (int fd = STDERR_FILENO + 1; fd < LESSER(getdtablesize(), UINT16_MAX); fd++)
			fcntl(fd, F_SETFD, FD_CLOEXEC);
	if (router->tap.fd >= 0)
		fcntl(router->tap.fd, F_SETFD, 0);
	execle(restarter->program, restarter->program, "--config", router->config_path, NULL,
	       environment.list.items);
	log_line(LEVEL_ERROR, "cannot run %s: %s", restarter->program, strerror(errno));
	environment_free(&environment);
}
