#ifndef HEMINODE_SERVER_CRYPTO_SHA256_H_
#define HEMINODE_SERVER_CRYPTO_SHA256_H_

#include <openssl/sha.h>

#include <string>
#include <string_view>

namespace heminode::server {

// The 32 bytes of the SHA-256 hash of `bytes`.
inline std::string Sha256(std::string_view bytes) {
  std::string hash(SHA256_DIGEST_LENGTH, '\0');
  SHA256(reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size(),
         reinterpret_cast<unsigned char*>(hash.data()));
  return hash;
}

}  // namespace heminode::server

#endif  // HEMINODE_SERVER_CRYPTO_SHA256_H_
