// What cgo cannot do itself: call macros, variadic functions and function
// pointers, and read rcl's thread-local error before the goroutine moves.
//
// A function that returns char * gives NULL on success, and otherwise an error
// message that the caller frees.
#ifndef MUSTER_SHIM_H
#define MUSTER_SHIM_H

#include <stdlib.h>

#include <rcl/logging.h>
#include <rcl/rcl.h>
#include <rcl/remap.h>
#include <rcl_yaml_param_parser/parser.h>

typedef struct {
  rcl_context_t context;
  rcl_guard_condition_t wake;
  rcl_wait_set_t wait_set;
  rcl_serialized_message_t inbox;
  rmw_message_info_t inbox_info;
} shim_context;

char *shim_init(shim_context *c, int argc, const char *const *argv);
char *shim_fini(shim_context *c);
char *shim_wait(shim_context *c, rcl_subscription_t **subscriptions, size_t count, int64_t timeout);
char *shim_wake(shim_context *c);
char *shim_parameters(shim_context *c, rcl_params_t **parameters);
char *shim_remap(shim_context *c, const char *node, char **name, char **namespace_);

char *shim_node_init(shim_context *c, rcl_node_t *node, const char *name, int argc, const char *const *argv);
char *shim_node_fini(rcl_node_t *node);
void shim_log(const rcl_node_t *node, int severity, const char *text);

char *shim_type_support(const char *library, const char *symbol, const rosidl_message_type_support_t **type);
rmw_qos_profile_t shim_qos(size_t depth, bool reliable, bool latched);
char *shim_publisher_init(rcl_publisher_t *p, rcl_node_t *node, const rosidl_message_type_support_t *type,
                          const char *topic, rmw_qos_profile_t qos);
char *shim_publisher_fini(rcl_publisher_t *p, rcl_node_t *node);
char *shim_publish(rcl_publisher_t *p, uint8_t *data, size_t size);
size_t shim_subscribers(rcl_publisher_t *p);
bool shim_sent_inbox(shim_context *c, rcl_publisher_t *p);
char *shim_flush(rcl_publisher_t *p, int64_t timeout);
char *shim_subscription_init(rcl_subscription_t *s, rcl_node_t *node, const rosidl_message_type_support_t *type,
                             const char *topic, rmw_qos_profile_t qos);
char *shim_subscription_fini(rcl_subscription_t *s, rcl_node_t *node);
char *shim_take(shim_context *c, rcl_subscription_t *s);

#endif
