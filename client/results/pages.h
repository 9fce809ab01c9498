#ifndef CLIENT_RESULTS_PAGES_H_
#define CLIENT_RESULTS_PAGES_H_

#include <google/protobuf/repeated_field.h>

#include <utility>

#include "absl/status/statusor.h"
#include "client/connection/connection.h"
#include "heminode/status_macros.h"

namespace heminode::client {

// Goes through the items of a paged List call, and holds one page at a time.
template <typename Request, typename Response, typename Item>
class Pages {
 public:
  using Items = const google::protobuf::RepeatedPtrField<Item>& (Response::*)() const;

  Pages(Connection& connection, Request request, Items items)
      : connection_(connection), request_(std::move(request)), items_(items) {}

  // Null at the end. The item lasts until the next call.
  absl::StatusOr<const Item*> Next() {
    while (index_ == (page_.*items_)().size()) {
      if (has_page_ && page_.next_page_token().empty()) return nullptr;
      request_.set_page_token(page_.next_page_token());
      HEMINODE_ASSIGN_OR_RETURN(page_, connection_.Call<Response>(request_));
      has_page_ = true;
      index_ = 0;
    }
    return &(page_.*items_)()[index_++];
  }

  absl::Status ForEach(absl::FunctionRef<absl::Status(const Item&)> take) {
    while (true) {
      HEMINODE_ASSIGN_OR_RETURN(const Item* item, Next());
      if (item == nullptr) return absl::OkStatus();
      HEMINODE_RETURN_IF_ERROR(take(*item));
    }
  }

 private:
  Connection& connection_;
  Request request_;
  Items items_;
  Response page_;
  bool has_page_ = false;
  int index_ = 0;
};

}  // namespace heminode::client

#endif  // CLIENT_RESULTS_PAGES_H_
