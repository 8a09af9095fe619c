#pragma once

#include "io/reading/requests.h"

#include <memory>
#include <streambuf>

namespace isofront {

/// One end of the socket between isofront and its reading program, which it closes.
class Channel {
 public:
  explicit Channel(int socket);
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  ~Channel();

  // All return false if the other end is gone.
  bool send(const ReadRequest& request);
  bool send(const ReadAnswer& answer);
  bool receive(ReadRequest& request);
  bool receive(ReadAnswer& answer);

 private:
  std::unique_ptr<std::streambuf> buffer_;
};

}  // namespace isofront
