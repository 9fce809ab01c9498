#ifndef HEMINODE_SERVER_ADMIN_ADMIN_SERVICE_H_
#define HEMINODE_SERVER_ADMIN_ADMIN_SERVICE_H_

#include <memory>

#include "server/access/access.h"
#include "server/store/store.h"

namespace grpc {
class Service;
}  // namespace grpc

namespace heminode::server {

// The Admin service of admin.proto. Both arguments must outlive it.
std::unique_ptr<grpc::Service> MakeAdminService(Store& store, const Access& access);

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_ADMIN_ADMIN_SERVICE_H_
