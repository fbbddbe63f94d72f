/* Faults that no single value shows: duplicates, overlaps and contradictions. */
#pragma once

#include "config/config.h"
#include "config/faults.h"
#include "config/keys.h"
#include "config/tree.h"

/* Values that were faulty by themselves are zero here, or in doubt (tree.h), and draw no second
 * complaint. */
void check_interfaces(const struct config *config, const config_setting_t *root,
		      struct faults *faults);
/* Also finds each route's interface. */
void check_static_routes(struct config *config, const config_setting_t *root,
			 struct faults *faults);
/* Also finds the filters that it names. */
/* Also finds the filters, and turns the export on for kernel interfaces. */
void check_policy(struct config *config, const config_setting_t *root, struct faults *faults);
void check_ospf(struct config *config, const config_setting_t *root, struct faults *faults);
void check_services(const struct config *config, const config_setting_t *root,
		    struct faults *faults);

#define WARNING_MARK "warning: "
#define warn_at(warnings, line, format, ...) \
	fault_at(warnings, line, WARNING_MARK format __VA_OPT__(, ) __VA_ARGS__)

/* For a file without faults. What these find are warnings. */
void check_policy_intent(const struct config *config, const config_setting_t *root,
			 struct faults *warnings);
void check_filters(const struct config *config, const config_setting_t *root,
		   struct faults *warnings);
void check_intent(const struct config *config, const config_setting_t *root,
		  struct faults *warnings);
