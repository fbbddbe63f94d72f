#include "drivers/linux_setting.h"

#include <errno.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/files.h"

#define IPV4_SETTINGS "/proc/sys/net/ipv4/conf/"
#define FEATURES_PER_BLOCK 32

const char *const linux_setting_names[LINUX_SETTING_COUNT] = {
	[LINUX_FORWARDING] = "forwarding",
	[LINUX_RP_FILTER] = "rp_filter",
	[LINUX_GRO] = "rx-gro",
	[LINUX_HARDWARE_GRO] = "rx-gro-hw",
	[LINUX_LRO] = "rx-lro",
	[LINUX_VLAN_STRIPPING] = "rx-vlan-hw-parse",
	[LINUX_MTU] = "mtu",
	[LINUX_UP] = "up",
};

static bool ethtool(const struct linux_link *link, void *command)
{
	struct ifreq data = { .ifr_data = command };
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);

	memcpy(data.ifr_name, link->name, IF_NAMESIZE);

	bool done = fd >= 0 && ioctl(fd, SIOCETHTOOL, &data) >= 0;
	int cause = errno;

	close(fd);
	errno = cause;
	return done;
}

static uint32_t feature_count(const struct linux_link *link)
{
	struct ethtool_sset_info *sets = memory_zeroed(1, sizeof(*sets) + sizeof(uint32_t));

	sets->cmd = ETHTOOL_GSSET_INFO;
	sets->sset_mask = 1U << ETH_SS_FEATURES;

	uint32_t count = ethtool(link, sets) ? sets->data[0] : 0;

	free(sets);
	return count;
}

struct feature_place {
	uint32_t block_count, block, bit;
};

/* Kernels number their features differently, so each is found by its name. */
static bool find_feature(const struct linux_link *link, enum linux_setting setting,
			 struct feature_place *place)
{
	const uint32_t count = feature_count(link);
	struct ethtool_gstrings *names =
		memory_zeroed(1, sizeof(*names) + (size_t)count * ETH_GSTRING_LEN);
	uint32_t index = 0;

	names->cmd = ETHTOOL_GSTRINGS;
	names->string_set = ETH_SS_FEATURES;
	if (count > 0)
		ethtool(link, names);
	while (index < count && strncmp((char *)names->data + (size_t)index * ETH_GSTRING_LEN,
					linux_setting_names[setting], ETH_GSTRING_LEN) != 0)
		index++;
	free(names);
	*place = (struct feature_place){ (count + FEATURES_PER_BLOCK - 1) / FEATURES_PER_BLOCK,
					 index / FEATURES_PER_BLOCK,
					 1U << index % FEATURES_PER_BLOCK };
	return index < count;
}

static long read_feature(const struct linux_link *link, enum linux_setting setting)
{
	struct feature_place place;
	long value = LINUX_UNKNOWN;

	if (!find_feature(link, setting, &place))
		return value;

	struct ethtool_gfeatures *all =
		memory_zeroed(1, sizeof(*all) + place.block_count * sizeof(all->features[0]));

	all->cmd = ETHTOOL_GFEATURES;
	all->size = place.block_count;
	if (ethtool(link, all))
		value = (all->features[place.block].active & place.bit) != 0;
	free(all);
	return value;
}

/* The kernel takes a request for what a driver cannot do, so the result is read back. */
static bool write_feature(const struct linux_link *link, enum linux_setting setting, bool is_on)
{
	struct feature_place place;

	if (!find_feature(link, setting, &place))
		return false;

	struct ethtool_sfeatures *all =
		memory_zeroed(1, sizeof(*all) + place.block_count * sizeof(all->features[0]));

	all->cmd = ETHTOOL_SFEATURES;
	all->size = place.block_count;
	all->features[place.block].valid = place.bit;
	all->features[place.block].requested = is_on ? place.bit : 0;

	const int cause = ethtool(link, all) ? EOPNOTSUPP : errno;

	free(all);
	if (read_feature(link, setting) == is_on)
		return true;
	errno = cause;
	return false;
}

#define SYSCTL_PATH_SIZE 96

static const char *sysctl_path(char path[SYSCTL_PATH_SIZE], const struct linux_link *link,
			       enum linux_setting setting)
{
	snprintf(path, SYSCTL_PATH_SIZE, IPV4_SETTINGS "%s/%s", link->name,
		 linux_setting_names[setting]);
	return path;
}

static bool write_sysctl(const struct linux_link *link, enum linux_setting setting, long value)
{
	char path[SYSCTL_PATH_SIZE];
	FILE *file = fopen(sysctl_path(path, link, setting), "we");

	if (file == NULL)
		return false;
	fprintf(file, "%ld\n", value);
	return fclose(file) == 0;
}

static bool write_link(const struct linux_link *link, enum linux_setting setting, long value)
{
	const struct ifinfomsg info = { .ifi_index = (int)link->ifindex,
					.ifi_flags = setting == LINUX_UP && value != 0 ? IFF_UP : 0,
					.ifi_change = setting == LINUX_UP ? IFF_UP : 0 };
	struct netlink_request request;
	struct nlmsghdr *message = netlink_begin(&request, RTM_SETLINK, 0, &info, sizeof(info));

	if (setting == LINUX_MTU)
		mnl_attr_put_u32(message, IFLA_MTU, (uint32_t)value);
	errno = netlink_ask(message, NULL, NULL);
	return errno == 0;
}

long linux_setting_read(const struct linux_link *link, enum linux_setting setting)
{
	char path[SYSCTL_PATH_SIZE];

	switch (setting) {
	case LINUX_FORWARDING:
	case LINUX_RP_FILTER:
		return files_read_number(sysctl_path(path, link, setting), LINUX_UNKNOWN);
	case LINUX_MTU:
		return link->mtu;
	case LINUX_UP:
		return (link->flags & IFF_UP) != 0;
	default:
		return read_feature(link, setting);
	}
}

bool linux_setting_write(const struct linux_link *link, enum linux_setting setting, long value)
{
	switch (setting) {
	case LINUX_FORWARDING:
	case LINUX_RP_FILTER:
		return write_sysctl(link, setting, value);
	case LINUX_MTU:
	case LINUX_UP:
		return write_link(link, setting, value);
	default:
		return write_feature(link, setting, value != 0);
	}
}

bool linux_forwards_everywhere(void)
{
	return files_read_number(IPV4_SETTINGS "all/forwarding", 0) != 0;
}

struct linux_queues linux_queues_of(const struct linux_link *link)
{
	struct ethtool_channels channels = { .cmd = ETHTOOL_GCHANNELS };

	ethtool(link, &channels);
	return (struct linux_queues){ GREATER(channels.combined_count + channels.rx_count, 1),
				      channels.combined_count };
}
