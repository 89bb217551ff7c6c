#include <algorithm>
#include <functional>
#include <string>
#include <vector>

#include <gmock/gmock.h>

#include "shared_memory/cell_memory.hpp"
#include "shared_memory/output_queues.hpp"

namespace switchbench::models::shared_memory {
namespace {

using testing::HasSubstr;

/// The message of the fault that `action` reports, or "".
std::string address_fault(const std::function<void()>& action) {
  try {
    action();
  } catch (const sc_core::sc_report& report) {
    EXPECT_STREQ(report.get_msg_type(), "switchbench/addresses");
    return report.get_msg();
  }
  return "";
}

class Addresses : public testing::Test {
 protected:
  sc_core::sc_signal<bool> owner{"memory"};
  FreeList free_list{4};
  CellMemory memory{owner};
  Packet packet;
};

TEST_F(Addresses, AreFreeAfterTheLastReferenceOnly) {
  const Address address = free_list.take();
  memory.write(address, packet, 2);
  EXPECT_EQ(address_fault([&] { memory.audit(free_list, 2); }), "");
  EXPECT_FALSE(memory.read(address).last);
  EXPECT_TRUE(memory.read(address).last);
  free_list.give_back(address);
  EXPECT_EQ(address_fault([&] { memory.audit(free_list, 0); }), "");
  EXPECT_EQ(free_list.available(), 4U);
}

TEST_F(Addresses, FailTheCheckWhenHandedOutTwice) {
  const Address address = free_list.take();
  memory.write(address, packet, 1);
  free_list.give_back(address);
  EXPECT_THAT(address_fault([&] { memory.write(free_list.take(), packet, 1); }),
              HasSubstr("address 0 was handed out while it held a cell"));
}

TEST_F(Addresses, FailTheCheckWhenNotGivenBack) {
  memory.write(free_list.take(), packet, 1);
  EXPECT_TRUE(memory.read(0).last);
  EXPECT_THAT(address_fault([&] { memory.audit(free_list, 0); }), HasSubstr("leaked"));
}

TEST_F(Addresses, FailTheCheckWhenNoQueueRefersToThem) {
  memory.write(free_list.take(), packet, 1);
  EXPECT_THAT(address_fault([&] { memory.audit(free_list, 0); }), HasSubstr("leaked"));
}

TEST_F(Addresses, FailTheCheckWhenReadOnceTooOften) {
  memory.write(free_list.take(), packet, 1);
  EXPECT_TRUE(memory.read(0).last);
  EXPECT_THAT(address_fault([&] { EXPECT_FALSE(memory.read(0).last); }),
              HasSubstr("after its last reference"));
}

TEST(OutputQueues, BehaveAsPlainQueuesAndKnowTheLongest) {
  constexpr Port outputs = 5;
  OutputQueues queues(outputs, {}, true);
  std::vector<std::vector<Address>> plain(outputs);
  Random random(1, 0);
  for (Address step = 0; step < 5000; ++step) {
    const Port output = random.below(outputs);
    std::vector<Address>& expected = plain[output];
    if (expected.empty() || random.chance(0.48)) {
      queues.append(output, 0, {step, 1, 0, true});
      expected.push_back(step);
    } else if (random.chance(0.5)) {
      ASSERT_EQ(queues.take_first(output, 0).address, expected.front());
      expected.erase(expected.begin());
    } else {
      ASSERT_EQ(queues.take_last(output, 0).address, expected.back());
      expected.pop_back();
    }
    std::size_t greatest = 0;
    for (const std::vector<Address>& queue : plain) greatest = std::max(greatest, queue.size());
    ASSERT_EQ(queues.ranking().greatest_length(), greatest);
    if (greatest == 0) continue;
    ASSERT_EQ(plain[queues.ranking().longest(random)].size(), greatest);
  }
}

}  // namespace
}  // namespace switchbench::models::shared_memory
