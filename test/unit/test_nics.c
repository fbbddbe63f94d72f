/* The PCI family and the ethdev layer, on NICs that cannot be emulated. */
#include <libgen.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/files.h"
#include "drivers/device.h"
#include "support/check.h"
#include "unit/fake_nic.h"

#define ALL_SPF_ROUTERS ((struct mac){ { 0x01, 0x00, 0x5e, 0, 0, 5 } })
#define ALL_D_ROUTERS ((struct mac){ { 0x01, 0x00, 0x5e, 0, 0, 6 } })
#define OTHER_MAC ((struct mac){ { 2, 0, 0, 0, 0, 2 } })

#define WAIT_FOR(condition) \
	do { \
		for (uint64_t end = clock_ms() + 20000; !(condition); usleep(1000)) \
			if (clock_ms() > end) \
				FAIL("never %s", #condition); \
	} while (0)

static const struct nic_model e1000 = { .driver = "net_e1000_em", .loses_link_interrupts = true },
			      vmxnet3 = { .driver = "net_vmxnet3",
					  .has_rss = true,
					  .configures_powers_of_two = true,
					  .refuses_rss_on_one_queue = true,
					  .loses_link_interrupts = true,
					  .has_no_group_list = true },
			      i40e = { .driver = "net_i40e",
				       .has_rss = true,
				       .has_no_group_list = true },
			      iavf = { .driver = "net_iavf",
				       .has_rss = true,
				       .is_untrusted = true,
				       .drops_unknown_vlans = true },
			      ixgbevf = { .driver = "net_ixgbe_vf",
					  .has_rss = true,
					  .starts_powers_of_two = true,
					  .is_untrusted = true,
					  .drops_unknown_vlans = true },
			      bnxt = { .driver = "net_bnxt", .has_rss = true },
			      ena = { .driver = "net_ena",
				      .has_rss = true,
				      .needs_link_interrupts = true,
				      .has_watchdog = true,
				      .has_no_filters = true },
			      mlx4 = { .driver = "net_mlx4",
				       .has_rss = true,
				       .has_other_name = true,
				       .vlan_filter_drops_untagged = true },
			      mlx5 = { .driver = "mlx5_pci",
				       .has_rss = true,
				       .vlan_filter_drops_untagged = true,
				       .counts_crc_apart = true },
			      mana = { .driver = "net_mana",
				       .has_rss = true,
				       .has_other_name = true,
				       .configures_powers_of_two = true,
				       .has_no_filters = true };

static const struct nic_model *const models[] = { &e1000, &vmxnet3, &i40e, &iavf, &ixgbevf,
						  &bnxt,  &ena,	    &mlx4, &mlx5, &mana };

#define each_model(model) \
	for (const struct nic_model *const *at = models, *model; \
	     at < models + COUNT_OF(models) && (model = *at) != NULL; at++)

/* It outlives a failed test, and the next one closes it. */
static struct device device;
static char last_log[1024];

static void note_log(void *context, enum log_level level, const char *message)
{
	(void)context, (void)level;
	snprintf(last_log, sizeof(last_log), "%s", message);
}

static bool quietly(bool (*act)(struct device *))
{
	const struct log_listener old =
		log_listen((struct log_listener){ .hear = note_log, .is_alone = true });
	const bool result = act(&device);

	log_listen(old);
	return result;
}

static void unplug(void)
{
	fake_nic.is_silent = false;
	if (device.is_attached)
		device_close(&device);
}

static void plug(const struct nic_model *model, uint32_t workers)
{
	static struct rte_mempool *mbufs;
	static int events;

	if (mbufs == NULL) {
		mbufs = rte_pktmbuf_pool_create("nic", 63, 0, 0, RTE_MBUF_DEFAULT_BUF_SIZE, 0);
		events = eventfd(0, EFD_NONBLOCK);
	}
	unplug();
	test_context("%s, %u workers", model->driver, workers);
	fake_nic_plug(model);
	device = (struct device){ .owner = "west",
				  .name = FAKE_NIC_ADDRESS,
				  .family = &pci_family,
				  .workers = workers,
				  .queues = (uint16_t)workers,
				  .mbufs = mbufs,
				  .link_event_fd = events };
}

static bool link_is(bool wanted)
{
	bool is_up;

	return ethdev_read_link(&device, &is_up) && is_up == wanted;
}

/* When a link is up, its filters are set. */
static void admit(struct mac mac, uint16_t vlan)
{
	ethdev_admit(&device, mac, vlan);
	WAIT_FOR(link_is(true));
}

static void bring_up(const struct nic_model *model)
{
	plug(model, 1);
	fake_nic.has_carrier = true;
	CHECK(quietly(device_open));
	admit(device.mac, 0);
}

static bool is_announced(void)
{
	eventfd_t count;

	return eventfd_read(device.link_event_fd, &count) == 0;
}

TEST(a_nic_is_found_and_its_link_is_followed)
{
	each_model(model)
	{
		plug(model, 1);
		CHECK(quietly(device_open));
		CHECK(link_is(false));
		for (int change = 1; change <= 2; change++) {
			is_announced();
			fake_nic_set_carrier(change == 1);
			WAIT_FOR(is_announced());
			WAIT_FOR(link_is(change == 1));
		}
		CHECK(!ethdev_is_lost(&device));
	}
	unplug();
}

TEST(a_nic_has_several_queues_only_with_rss_and_in_a_number_that_it_takes)
{
	static const struct {
		const struct nic_model *model;
		uint32_t workers, queues;
	} rows[] = {
		{ &e1000, 2, 1 },   { &vmxnet3, 1, 1 }, { &vmxnet3, 3, 2 }, { &vmxnet3, 7, 4 },
		{ &ixgbevf, 3, 2 }, { &mana, 6, 4 },	{ &i40e, 3, 3 },    { &i40e, 12, 8 },
	};

	for (size_t i = 0; i < COUNT_OF(rows); i++) {
		plug(rows[i].model, rows[i].workers);
		last_log[0] = '\0';
		CHECK(quietly(device_open));
		CHECK_EQUAL(device.queues, rows[i].queues);
		CHECK_EQUAL(fake_nic.queues, rows[i].queues);
		CHECK_EQUAL(fake_nic.spreads, rows[i].queues > 1);
		CHECK_EQUAL(strstr(last_log, "workers can have a queue") != NULL,
			    rows[i].queues < rows[i].workers);
	}
	unplug();
}

TEST(a_nic_passes_ospf_and_unicast_untagged_and_on_each_vlan)
{
	const struct mac destinations[] = { FAKE_NIC_MAC, ALL_SPF_ROUTERS, ALL_D_ROUTERS };
	const int vlans[] = { UNTAGGED, 0, 10, 4094 };

	each_model(model)
	{
		bring_up(model);
		admit(device.mac, 10);
		admit(device.mac, 4094);
		for (size_t i = 0; i < COUNT_OF(destinations); i++)
			for (size_t k = 0; k < COUNT_OF(vlans); k++)
				CHECK(fake_nic_passes(destinations[i], vlans[k]));
	}
	unplug();
}

TEST(an_untrusted_vf_passes_an_interfaces_own_address)
{
	bring_up(&iavf);
	admit(OTHER_MAC, 10);
	CHECK(fake_nic_passes(OTHER_MAC, 10));
	unplug();
}

TEST(a_nic_with_a_full_vlan_table_passes_every_vlan)
{
	bring_up(&(struct nic_model){ .driver = "net_i40e", .most_vlans = 3 });
	for (uint16_t vlan = 1; vlan <= 5; vlan++)
		admit(device.mac, vlan);
	for (int vlan = 1; vlan <= 5; vlan++)
		CHECK(fake_nic_passes(FAKE_NIC_MAC, vlan));
	unplug();
}

static void *open_anew(void *is_open)
{
	device_close(&device);
	*(bool *)is_open = quietly(device_open);
	return NULL;
}

static bool opens_on_a_thread(void)
{
	pthread_t thread;
	bool is_open = false;

	CHECK(pthread_create(&thread, NULL, open_anew, &is_open) == 0);
	pthread_join(thread, NULL);
	return is_open;
}

static void check_loss_and_return(void)
{
	WAIT_FOR(link_is(false));
	CHECK(ethdev_is_lost(&device));

	/* A VF's host may be away for a while. */
	fake_nic.model.probe_error = -EAGAIN;
	CHECK(!opens_on_a_thread());
	fake_nic.model.probe_error = 0;
	CHECK(opens_on_a_thread());

	admit(device.mac, 10);
	CHECK(!ethdev_is_lost(&device));
	CHECK(fake_nic_passes(ALL_SPF_ROUTERS, 10));
}

TEST(a_nic_that_is_reset_or_removed_is_probed_anew)
{
	static const struct {
		const struct nic_model *model;
		enum rte_eth_event_type event;
	} rows[] = { { &iavf, RTE_ETH_EVENT_INTR_RESET },
		     { &ixgbevf, RTE_ETH_EVENT_INTR_RESET },
		     { &mlx4, RTE_ETH_EVENT_INTR_RMV },
		     { &bnxt, RTE_ETH_EVENT_RECOVERY_FAILED } };

	for (size_t i = 0; i < COUNT_OF(rows); i++) {
		bring_up(rows[i].model);
		is_announced();
		fake_nic.is_dead = true;
		fake_nic_send_event(rows[i].event);
		CHECK(is_announced());
		check_loss_and_return();
		CHECK_EQUAL(fake_nic.probes, 2);
	}
	unplug();
}

/* The second time, the timer was set on a thread that is no lcore. */
TEST(enas_watchdog_runs_and_runs_again_after_a_reset)
{
	bring_up(&ena);
	for (int round = 0; round < 2; round++) {
		fake_nic.has_hung = true;
		check_loss_and_return();
	}
	unplug();
}

TEST(a_nic_that_recovers_by_itself_is_down_meanwhile_and_not_reset)
{
	bring_up(&bnxt);
	fake_nic_send_event(RTE_ETH_EVENT_ERR_RECOVERING);
	CHECK(link_is(false));
	CHECK(!ethdev_is_lost(&device));
	ethdev_admit(&device, device.mac, 10);
	fake_nic_send_event(RTE_ETH_EVENT_RECOVERY_SUCCESS);
	WAIT_FOR(link_is(true));
	CHECK(fake_nic_passes(FAKE_NIC_MAC, 10));
	unplug();
}

TEST(the_control_lcore_never_waits_for_a_nic)
{
	bring_up(&iavf);
	fake_nic.control_lcore_calls = 0;
	fake_nic.is_silent = true;
	ethdev_take_losses(&device);
	CHECK(link_is(true));
	ethdev_admit(&device, OTHER_MAC, 10);
	CHECK_EQUAL(fake_nic.control_lcore_calls, 0);

	WAIT_FOR(fake_nic.waiting_calls == 1);
	ethdev_take_losses(&device);
	CHECK(!link_is(false));
	fake_nic_send_event(RTE_ETH_EVENT_INTR_RESET);
	CHECK(link_is(false));
	CHECK_EQUAL(fake_nic.control_lcore_calls, 0);
	unplug();
}

static bool losses_reach(struct device_losses *sum, uint64_t missed, uint64_t damaged)
{
	const struct device_losses losses = ethdev_take_losses(&device);

	sum->missed += losses.missed;
	sum->damaged += losses.damaged;
	return sum->missed == missed && sum->damaged == damaged;
}

TEST(a_nics_crc_errors_are_counted_apart_and_its_counters_may_start_again)
{
	for (int i = 0; i < 2; i++) {
		struct device_losses sum = { 0 };

		bring_up(i == 0 ? &i40e : &mlx5);
		fake_nic.missed = 100;
		fake_nic.crc_errors = 7;
		WAIT_FOR(losses_reach(&sum, 100, 7));
		fake_nic.missed = 3;
		WAIT_FOR(losses_reach(&sum, 103, 7));
	}
	unplug();
}

static bool prepare(struct device *wanted)
{
	struct eal_needs needs = { 0 };
	const bool is_ready = device_prepare(wanted, &needs);

	vec_free(&needs.pci_devices);
	return is_ready;
}

#define CHECK_LOGGED(text) CHECK(strstr(last_log, text) != NULL)

static void check_refusals(void)
{
	CHECK(!quietly(prepare));
	CHECK_LOGGED(
		"bound to no driver; turn the IOMMU on for vfio-pci, or else run modprobe uio");

	fake_nic.model.probe_error = -ENOTSUP;
	CHECK(!quietly(device_open));
	CHECK_LOGGED("knows its ID, 8086:1593; install");

	fake_nic.model.probe_error = -1;
	CHECK(!quietly(device_open));
	CHECK_LOGGED("its driver in DPDK failed");
	CHECK_EQUAL(strstr(last_log, "ice.pkg") != NULL,
		    access("/lib/firmware/intel/ice/ddp/ice.pkg", R_OK) != 0);
}

TEST(a_nic_without_a_driver_or_firmware_is_refused_with_the_cause)
{
	static const char *const files[][2] = { { "vendor", "0x8086\n" },
						{ "device", "0x1593\n" } };
	char sysfs[] = "/tmp/spate-sysfs-XXXXXX", paths[COUNT_OF(files)][PATH_MAX];

	CHECK(mkdtemp(sysfs) != NULL);
	for (size_t i = 0; i < COUNT_OF(files); i++) {
		snprintf(paths[i], PATH_MAX, "%s/" FAKE_NIC_ADDRESS "/%s", sysfs, files[i][0]);
		CHECK(files_make_parents(paths[i]));
		CHECK(files_replace(paths[i], files[i][1]));
	}
	setenv("SYSFS_PCI_DEVICES", sysfs, true);
	plug(&(struct nic_model){ .driver = "net_ice" }, 1);
	check_refusals();
	unsetenv("SYSFS_PCI_DEVICES");
	for (size_t i = 0; i < COUNT_OF(files); i++)
		unlink(paths[i]);
	rmdir(dirname(paths[0]));
	rmdir(sysfs);
}
