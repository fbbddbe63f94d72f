/*
 * Preloaded into spated. No emulated NIC asks for a reset, so this does it for them: each line
 * that is written to the pipe names a port, which gets the event that iavf or ENA would send.
 */
#include <pthread.h>
#include <rte_ethdev.h>
#include <signal.h>
#include <sys/stat.h>

#define PIPE "/run/spate/reset"

/* From DPDK's header for drivers, which Debian does not install. */
struct rte_eth_dev *rte_eth_dev_allocated(const char *name);
int rte_eth_dev_callback_process(struct rte_eth_dev *port, enum rte_eth_event_type event,
				 void *result);

static void *serve(void *unused)
{
	char name[RTE_ETH_NAME_MAX_LEN];
	sigset_t signals;

	sigfillset(&signals);
	pthread_sigmask(SIG_BLOCK, &signals, NULL);
	mkfifo(PIPE, 0600);

	FILE *requests = fopen(PIPE, "r+e");

	if (requests == NULL)
		return unused;
	while (fscanf(requests, "%63s", name) == 1)
		rte_eth_dev_callback_process(rte_eth_dev_allocated(name), RTE_ETH_EVENT_INTR_RESET,
					     NULL);
	fclose(requests);
	return unused;
}

__attribute__((constructor)) static void start(void)
{
	pthread_t thread;

	pthread_create(&thread, NULL, serve, NULL);
}
