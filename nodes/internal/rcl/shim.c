//go:build ros

#include "shim.h"

#include <dlfcn.h>
#include <string.h>

#include <rcl/logging_rosout.h>
#include <rmw/rmw.h>

static char *failure(rcl_ret_t code) {
  if (code == RCL_RET_OK) {
    return NULL;
  }
  char *message = strdup(rcl_error_is_set() ? rcl_get_error_state()->message : "rcl gave no reason");
  rcl_reset_error();
  return message;
}

#define TRY(call)                  \
  do {                             \
    char *message = failure(call); \
    if (message) return message;   \
  } while (0)

char *shim_init(shim_context *c, int argc, const char *const *argv) {
  rcl_allocator_t allocator = rcl_get_default_allocator();
  c->context = rcl_get_zero_initialized_context();
  c->wake = rcl_get_zero_initialized_guard_condition();
  c->wait_set = rcl_get_zero_initialized_wait_set();
  c->inbox = rmw_get_zero_initialized_serialized_message();

  rcl_init_options_t options = rcl_get_zero_initialized_init_options();
  TRY(rcl_init_options_init(&options, allocator));
  char *refusal = failure(rcl_init(argc, argv, &options, &c->context));
  free(failure(rcl_init_options_fini(&options)));
  if (refusal) return refusal;

  TRY(rcl_logging_configure(&c->context.global_arguments, &allocator));
  TRY(rcl_guard_condition_init(&c->wake, &c->context, rcl_guard_condition_get_default_options()));
  TRY(rcl_wait_set_init(&c->wait_set, 0, 1, 0, 0, 0, 0, &c->context, allocator));
  return failure(rmw_serialized_message_init(&c->inbox, 1024, &allocator));
}

char *shim_fini(shim_context *c) {
  TRY(rmw_serialized_message_fini(&c->inbox));
  TRY(rcl_wait_set_fini(&c->wait_set));
  TRY(rcl_guard_condition_fini(&c->wake));
  TRY(rcl_logging_fini());
  TRY(rcl_shutdown(&c->context));
  return failure(rcl_context_fini(&c->context));
}

// Afterwards, wait_set.subscriptions[i] is NULL unless subscription i has data.
char *shim_wait(shim_context *c, rcl_subscription_t **subscriptions, size_t count, int64_t timeout) {
  if (c->wait_set.size_of_subscriptions != count) {
    TRY(rcl_wait_set_resize(&c->wait_set, count, 1, 0, 0, 0, 0));
  }
  TRY(rcl_wait_set_clear(&c->wait_set));
  TRY(rcl_wait_set_add_guard_condition(&c->wait_set, &c->wake, NULL));
  for (size_t i = 0; i < count; i++) {
    TRY(rcl_wait_set_add_subscription(&c->wait_set, subscriptions[i], NULL));
  }
  rcl_ret_t code = rcl_wait(&c->wait_set, timeout);
  return code == RCL_RET_TIMEOUT ? NULL : failure(code);
}

char *shim_wake(shim_context *c) { return failure(rcl_trigger_guard_condition(&c->wake)); }

char *shim_parameters(shim_context *c, rcl_params_t **parameters) {
  return failure(rcl_arguments_get_param_overrides(&c->context.global_arguments, parameters));
}

// Each result is NULL if no rule applies, and otherwise the caller's to free.
char *shim_remap(shim_context *c, const char *node, char **name, char **namespace_) {
  const rcl_arguments_t *arguments = &c->context.global_arguments;
  TRY(rcl_remap_node_name(NULL, arguments, node, rcl_get_default_allocator(), name));
  return failure(rcl_remap_node_namespace(NULL, arguments, node, rcl_get_default_allocator(), namespace_));
}

char *shim_node_init(shim_context *c, rcl_node_t *node, const char *name, int argc, const char *const *argv) {
  *node = rcl_get_zero_initialized_node();
  rcl_node_options_t options = rcl_node_get_default_options();
  TRY(rcl_parse_arguments(argc, argv, options.allocator, &options.arguments));
  char *refusal = failure(rcl_node_init(node, name, "/", &c->context, &options));
  free(failure(rcl_node_options_fini(&options)));
  if (refusal || !rcl_logging_rosout_enabled()) return refusal;
  return failure(rcl_logging_rosout_init_publisher_for_node(node));
}

char *shim_node_fini(rcl_node_t *node) {
  if (rcl_logging_rosout_enabled()) {
    TRY(rcl_logging_rosout_fini_publisher_for_node(node));
  }
  return failure(rcl_node_fini(node));
}

void shim_log(const rcl_node_t *node, int severity, const char *text) {
  static const rcutils_log_location_t nowhere = {"", "", 0};
  rcutils_log(&nowhere, severity, rcl_node_get_logger_name(node), "%s", text);
}

// The library stays loaded, since the middleware keeps pointers into it.
char *shim_type_support(const char *library, const char *symbol, const rosidl_message_type_support_t **type) {
  void *handle = dlopen(library, RTLD_LAZY);
  if (!handle) return strdup(dlerror());
  const rosidl_message_type_support_t *(*get)(void) = dlsym(handle, symbol);
  if (!get) return strdup(dlerror());
  *type = get();
  return NULL;
}

rmw_qos_profile_t shim_qos(size_t depth, bool reliable, bool latched) {
  rmw_qos_profile_t qos = rmw_qos_profile_default;
  qos.depth = depth;
  qos.reliability = reliable ? RMW_QOS_POLICY_RELIABILITY_RELIABLE : RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT;
  qos.durability = latched ? RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL : RMW_QOS_POLICY_DURABILITY_VOLATILE;
  return qos;
}

char *shim_publisher_init(rcl_publisher_t *p, rcl_node_t *node, const rosidl_message_type_support_t *type,
                          const char *topic, rmw_qos_profile_t qos) {
  *p = rcl_get_zero_initialized_publisher();
  rcl_publisher_options_t options = rcl_publisher_get_default_options();
  options.qos = qos;
  return failure(rcl_publisher_init(p, node, type, topic, &options));
}

char *shim_publisher_fini(rcl_publisher_t *p, rcl_node_t *node) { return failure(rcl_publisher_fini(p, node)); }

char *shim_publish(rcl_publisher_t *p, uint8_t *data, size_t size) {
  rcl_serialized_message_t message = {data, size, size, rcl_get_default_allocator()};
  return failure(rcl_publish_serialized_message(p, &message, NULL));
}

// If the middleware cannot count, there may be any number.
size_t shim_subscribers(rcl_publisher_t *p) {
  size_t count = INT32_MAX;
  free(failure(rcl_publisher_get_subscription_count(p, &count)));
  return count;
}

bool shim_sent_inbox(shim_context *c, rcl_publisher_t *p) {
  rmw_gid_t gid;
  bool same = false;
  if (rmw_get_gid_for_publisher(rcl_publisher_get_rmw_handle(p), &gid) != RMW_RET_OK ||
      rmw_compare_gids_equal(&gid, &c->inbox_info.publisher_gid, &same) != RMW_RET_OK) {
    rcl_reset_error();
  }
  return same;
}

char *shim_flush(rcl_publisher_t *p, int64_t timeout) {
  rcl_ret_t code = rcl_publisher_wait_for_all_acked(p, timeout);
  return code == RCL_RET_TIMEOUT ? NULL : failure(code);
}

char *shim_subscription_init(rcl_subscription_t *s, rcl_node_t *node, const rosidl_message_type_support_t *type,
                             const char *topic, rmw_qos_profile_t qos) {
  *s = rcl_get_zero_initialized_subscription();
  rcl_subscription_options_t options = rcl_subscription_get_default_options();
  options.qos = qos;
  return failure(rcl_subscription_init(s, node, type, topic, &options));
}

char *shim_subscription_fini(rcl_subscription_t *s, rcl_node_t *node) {
  return failure(rcl_subscription_fini(s, node));
}

// Leaves the next message in the inbox, or the inbox empty if there is none.
char *shim_take(shim_context *c, rcl_subscription_t *s) {
  rcl_ret_t code = rcl_take_serialized_message(s, &c->inbox, &c->inbox_info, NULL);
  if (code != RCL_RET_OK) {
    c->inbox.buffer_length = 0;
  }
  return code == RCL_RET_SUBSCRIPTION_TAKE_FAILED ? NULL : failure(code);
}
