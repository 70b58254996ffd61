// The operations of the IR, on scalars or vectors.
#include "codegen/builder.h"

#include <llvm/IR/IntrinsicsX86.h>

#include <map>
#include <numbers>
#include <stdexcept>

namespace kjit::codegen {
namespace {

using ir::Op;

constexpr std::uint64_t fraction_bits = 52;
constexpr std::uint64_t exponent_bias = 1023;

class Arithmetic {
public:
    Arithmetic(Builder& builder, std::size_t width)
        : b(builder), m_width(width), m_real(builder.real(width)), m_bits(m_real->getWithNewType(builder.getInt64Ty())) {}

    Value* number(double value) { return llvm::ConstantFP::get(m_real, value); }

    Value* apply(Op op, const std::array<Value*, 4>& operands) {
        const auto [x, y, z, w] = operands;
        switch (op) {
        case Op::Add:
            return b.CreateFAdd(x, y);
        case Op::Sub:
            return b.CreateFSub(x, y);
        case Op::Mul:
            return b.CreateFMul(x, y);
        case Op::Div:
            return b.CreateFDiv(x, y);
        case Op::Neg:
            return b.CreateFNeg(x);
        case Op::Fma:
            return b.multiply_add(x, y, z);
        case Op::Min:
            return b.CreateSelect(less(y, x), y, x);
        case Op::Max:
            return b.CreateSelect(less(x, y), y, x);
        case Op::IfLess:
            return b.CreateSelect(less(x, y), z, w);
        case Op::Scale:
            return scale(x, y);
        case Op::Exponent: // As the low bits of 2^52, a whole number needs no conversion instruction.
            return b.CreateFSub(as_real(b.CreateOr(b.CreateLShr(shifted(x), fraction_bits), bits_of(0x1p52))),
                                number(0x1p52 + exponent_bias));
        case Op::Mantissa:
            return as_real(b.CreateAdd(b.CreateAnd(shifted(x), (std::uint64_t{1} << fraction_bits) - 1),
                                       bits_of(std::numbers::sqrt2 / 2)));
        default:
            throw std::logic_error("kjit: '" + std::string(name(op)) + "' has reached code generation");
        }
    }

private:
    Value* less(Value* x, Value* y) {
        Value*& known = m_comparisons[{x, y}];
        if (known == nullptr) {
            known = b.CreateFCmpOLT(x, y);
        }
        return known;
    }

    Value* as_real(Value* bits) { return b.CreateBitCast(bits, m_real); }
    Value* bits_of(double value) { return b.CreateBitCast(number(value), m_bits); }

    /// The bits of x, moved so that the exponent field steps at sqrt(2) and not at 2.
    Value* shifted(Value* x) {
        return b.CreateAdd(b.CreateBitCast(x, m_bits), b.CreateSub(bits_of(1), bits_of(std::numbers::sqrt2 / 2)));
    }

    Value* scale(Value* x, Value* power) {
        constexpr std::size_t avx512_width = 8;
        if (m_width == avx512_width) {
            constexpr unsigned current_rounding = 4;
            return b.CreateIntrinsic(m_real, llvm::Intrinsic::x86_avx512_mask_scalef_pd_512,
                                     {x, power, x, b.getInt8(0xff), b.getInt32(current_rounding)});
        }
        // Two factors reach subnormal results and infinity. Adding the rounder leaves a biased exponent in the low bits.
        Value* rounder = number(0x1.8p52 + exponent_bias);
        Value* half = b.multiply_add(power, number(0.5), rounder);
        Value* rest = b.CreateFAdd(b.CreateFSub(power, b.CreateFSub(half, rounder)), rounder);
        for (Value* biased : {half, rest}) {
            x = b.CreateFMul(x, as_real(b.CreateShl(b.CreateBitCast(biased, m_bits), fraction_bits)));
        }
        return x;
    }

    Builder& b;
    std::size_t m_width;
    llvm::Type* m_real;
    llvm::Type* m_bits;
    std::map<std::pair<Value*, Value*>, Value*> m_comparisons;
};

} // namespace

void emit_body(Builder& builder, const ir::BlockLoop& loop, std::size_t width,
               llvm::function_ref<Value*(const ir::Node& input)> read,
               llvm::function_ref<void(std::size_t result, Value*)> write) {
    std::multimap<ir::Id, std::size_t> results;
    for (std::size_t r = 0; r < loop.results.size(); ++r) {
        results.emplace(loop.results[r], r);
    }
    Arithmetic arithmetic(builder, width);
    const std::vector<bool> live = loop.body.live(loop.results);
    Values values(loop.body.size());
    for (ir::Id id = 0; id < loop.body.size(); ++id) {
        if (!live[id]) {
            continue;
        }
        const ir::Node node = loop.body[id];
        if (node.is_number()) {
            values[id] = arithmetic.number(node.number());
        } else if (node.op == Op::Input) {
            values[id] = read(node);
        } else {
            std::array<Value*, 4> operands{};
            std::ranges::transform(node.operands(), operands.begin(), [&](ir::Id operand) { return values[operand]; });
            values[id] = arithmetic.apply(node.op, operands);
        }
        for (auto [result, end] = results.equal_range(id); result != end; ++result) {
            write(result->second, values[id]);
        }
    }
}

} // namespace kjit::codegen
