#include "server/access/certificate.h"

#include <arpa/inet.h>
#include <openssl/err.h>
#include <openssl/pem.h>
#include <openssl/rand.h>
#include <openssl/x509v3.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <ctime>
#include <fstream>
#include <memory>
#include <sstream>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "heminode/status_macros.h"

namespace heminode::server {
namespace {

constexpr int kCertificateDays = 3653;
// A certificate is valid from a day earlier, for laptops whose clocks are behind.
constexpr int kClockSkewDays = 1;

struct OpenSslFree {
  void operator()(BIO* bio) const { BIO_free(bio); }
  void operator()(EVP_PKEY* key) const { EVP_PKEY_free(key); }
  void operator()(X509* certificate) const { X509_free(certificate); }
  void operator()(X509_EXTENSION* extension) const { X509_EXTENSION_free(extension); }
};
template <typename T>
using OpenSsl = std::unique_ptr<T, OpenSslFree>;

bool IsIpAddress(const std::string& name) {
  in6_addr address{};
  return inet_pton(AF_INET, name.c_str(), &address) == 1 ||
         inet_pton(AF_INET6, name.c_str(), &address) == 1;
}

bool IsHostName(const std::string& name) {
  return !name.empty() && name.size() <= 253 && std::ranges::all_of(name, [](char c) {
    return absl::ascii_isalnum(c) || c == '-' || c == '.' || c == '_';
  });
}

bool AddExtension(X509* certificate, int nid, const std::string& value) {
  X509V3_CTX context{};
  X509V3_set_ctx(&context, certificate, certificate, nullptr, nullptr, 0);
  const OpenSsl<X509_EXTENSION> extension(
      X509V3_EXT_conf_nid(nullptr, &context, nid, value.c_str()));
  return extension && X509_add_ext(certificate, extension.get(), -1);
}

bool FillCertificate(X509* certificate, EVP_PKEY* key, const std::string& alternative_names) {
  uint64_t serial = 0;
  if (RAND_bytes(reinterpret_cast<unsigned char*>(&serial), sizeof serial) != 1) return false;
  const std::string subject = absl::StrCat("Heminode server ", absl::Hex(serial));
  X509_NAME* name = X509_get_subject_name(certificate);
  return X509_set_version(certificate, X509_VERSION_3) &&
         ASN1_INTEGER_set_uint64(X509_get_serialNumber(certificate), serial) &&
         X509_time_adj_ex(X509_getm_notBefore(certificate), -kClockSkewDays, 0, nullptr) &&
         X509_time_adj_ex(X509_getm_notAfter(certificate), kCertificateDays, 0, nullptr) &&
         X509_NAME_add_entry_by_txt(name, "CN", MBSTRING_ASC,
                                    reinterpret_cast<const unsigned char*>(subject.c_str()), -1, -1,
                                    0) &&
         X509_set_issuer_name(certificate, name) && X509_set_pubkey(certificate, key) &&
         AddExtension(certificate, NID_basic_constraints, "critical,CA:FALSE") &&
         AddExtension(certificate, NID_ext_key_usage, "serverAuth") &&
         AddExtension(certificate, NID_subject_alt_name, alternative_names) &&
         X509_sign(certificate, key, EVP_sha256());
}

std::string WrittenText(BIO* bio) {
  char* data = nullptr;
  const size_t size = BIO_get_mem_data(bio, &data);
  return {data, size};
}

OpenSsl<BIO> PemReader(const std::string& text) {
  return OpenSsl<BIO>(BIO_new_mem_buf(text.data(), static_cast<int>(text.size())));
}

OpenSsl<X509> ParseCertificate(const std::string& text) {
  return OpenSsl<X509>(PEM_read_bio_X509(PemReader(text).get(), nullptr, nullptr, nullptr));
}

absl::Time NotAfter(const X509& certificate) {
  std::tm time = {};
  if (ASN1_TIME_to_tm(X509_get0_notAfter(&certificate), &time) != 1) return absl::InfiniteFuture();
  return absl::FromTM(time, absl::UTCTimeZone());
}

absl::StatusOr<std::string> ReadPemFile(const std::filesystem::path& path) {
  std::ifstream file(path);
  if (!file) return absl::ErrnoToStatus(errno, absl::StrCat("cannot read ", path.string()));
  std::ostringstream text;
  text << file.rdbuf();
  return std::move(text).str();
}

}  // namespace

std::vector<std::string> WithLocalNames(std::vector<std::string> names) {
  std::array<char, 256> host{};
  if (gethostname(host.data(), host.size() - 1) == 0 && IsHostName(host.data())) {
    names.emplace_back(host.data());
  }
  names.insert(names.end(), {"localhost", "127.0.0.1", "::1"});
  std::vector<std::string> distinct;
  for (std::string& name : names) {
    if (std::ranges::count(distinct, name) == 0) distinct.push_back(std::move(name));
  }
  return distinct;
}

absl::StatusOr<Identity> MakeIdentity(const std::vector<std::string>& names) {
  std::vector<std::string> alternatives;
  for (const std::string& name : names) {
    if (!IsIpAddress(name) && !IsHostName(name)) {
      return absl::InvalidArgumentError(absl::StrCat(
          "'", name, "' is neither a host name nor an IP address (write it with no port)"));
    }
    alternatives.push_back(absl::StrCat(IsIpAddress(name) ? "IP:" : "DNS:", name));
  }
  const OpenSsl<EVP_PKEY> key(EVP_EC_gen("P-256"));
  const OpenSsl<X509> certificate(X509_new());
  const OpenSsl<BIO> certificate_text(BIO_new(BIO_s_mem()));
  const OpenSsl<BIO> key_text(BIO_new(BIO_s_mem()));
  if (!key || !certificate || !certificate_text || !key_text ||
      !FillCertificate(certificate.get(), key.get(), absl::StrJoin(alternatives, ",")) ||
      !PEM_write_bio_X509(certificate_text.get(), certificate.get()) ||
      !PEM_write_bio_PrivateKey(key_text.get(), key.get(), nullptr, nullptr, 0, nullptr, nullptr)) {
    std::array<char, 256> reason{};
    ERR_error_string_n(ERR_get_error(), reason.data(), reason.size());
    return absl::InternalError(absl::StrCat("cannot make a certificate: ", reason.data()));
  }
  return Identity{WrittenText(certificate_text.get()), WrittenText(key_text.get())};
}

absl::StatusOr<Identity> ReadIdentity(const std::filesystem::path& certificate_file,
                                      const std::filesystem::path& key_file) {
  Identity identity;
  HEMINODE_ASSIGN_OR_RETURN(identity.certificate, ReadPemFile(certificate_file));
  HEMINODE_ASSIGN_OR_RETURN(identity.key, ReadPemFile(key_file));
  const OpenSsl<X509> certificate = ParseCertificate(identity.certificate);
  if (!certificate) {
    return absl::InvalidArgumentError(
        absl::StrCat(certificate_file.string(), " is not a PEM certificate"));
  }
  // With no callback, OpenSSL would ask the terminal for a passphrase.
  const OpenSsl<EVP_PKEY> key(PEM_read_bio_PrivateKey(
      PemReader(identity.key).get(), nullptr, [](char*, int, int, void*) { return -1; }, nullptr));
  if (!key) {
    return absl::InvalidArgumentError(
        absl::StrCat(key_file.string(), " is not a PEM private key without a passphrase"));
  }
  if (!X509_check_private_key(certificate.get(), key.get())) {
    return absl::InvalidArgumentError(
        absl::StrCat(key_file.string(), " is not the key of ", certificate_file.string()));
  }
  if (X509_cmp_current_time(X509_get0_notAfter(certificate.get())) < 0) {
    return absl::FailedPreconditionError(absl::StrCat(
        certificate_file.string(), " expired on ",
        absl::FormatTime("%F at %R UTC", NotAfter(*certificate), absl::UTCTimeZone()),
        ". Put a renewed certificate there, or make a self-signed one with `heminode-server "
        "certificate --replace`"));
  }
  return identity;
}

absl::Time ExpiryOf(const Identity& identity) {
  absl::Time first = absl::InfiniteFuture();
  const OpenSsl<BIO> chain = PemReader(identity.certificate);
  while (const OpenSsl<X509> next{PEM_read_bio_X509(chain.get(), nullptr, nullptr, nullptr)}) {
    first = std::min(first, NotAfter(*next));
  }
  ERR_clear_error();  // Reaching the end counts as an error.
  return first;
}

bool CoversName(const Identity& identity, const std::string& name) {
  const OpenSsl<X509> certificate = ParseCertificate(identity.certificate);
  if (!certificate) return false;
  return 1 == (IsIpAddress(name)
                   ? X509_check_ip_asc(certificate.get(), name.c_str(), 0)
                   : X509_check_host(certificate.get(), name.data(), name.size(), 0, nullptr));
}

}  // namespace heminode::server
