// Bounds on indices that hold in a doomed chunk too. They go only by operations that limit their
// result whatever the operands, and by no promise of the source.
#ifndef SPECLOOP_BOUNDS_H
#define SPECLOOP_BOUNDS_H

#include "Llvm.h"

namespace specloop {

inline ConstantRange rangeOf(const Value *Index, unsigned Depth = 6) {
    unsigned Bits = Index->getType()->getScalarSizeInBits();
    if (const auto *Number = dyn_cast<ConstantInt>(Index))
        return Number->getValue();
    const auto *I = dyn_cast<Instruction>(Index);
    if (!I || !Depth)
        return ConstantRange::getFull(Bits);
    auto Operand = [&](unsigned N) { return rangeOf(I->getOperand(N), Depth - 1); };
    switch (I->getOpcode()) {
    case Instruction::Select:
        return Operand(1).unionWith(Operand(2));
    case Instruction::Trunc:
    case Instruction::ZExt:
    case Instruction::SExt:
        return Operand(0).castOp(cast<CastInst>(I)->getOpcode(), Bits);
    case Instruction::Shl:
    case Instruction::LShr:
    case Instruction::URem:
    case Instruction::SRem:
        // LLVM's ranges leave out what too long a shift or a division by 0 would give.
        if (const auto *By = dyn_cast<ConstantInt>(I->getOperand(1));
            !By || By->isZero() || (I->isShift() && By->uge(Bits)))
            return ConstantRange::getFull(Bits);
        [[fallthrough]];
    case Instruction::Add:
    case Instruction::Sub:
    case Instruction::Mul:
    case Instruction::And:
    case Instruction::Or:
    case Instruction::Xor:
        return Operand(0).binaryOp(cast<BinaryOperator>(I)->getOpcode(), Operand(1));
    default:
        return ConstantRange::getFull(Bits);
    }
}

// The bytes that an element's address may lie past its base.
inline ConstantRange offsetsOf(const GEPOperator &Element, const DataLayout &Layout) {
    ConstantRange Sum(APInt(64, 0));
    for (auto Step = gep_type_begin(Element); Step != gep_type_end(Element); ++Step) {
        ConstantRange Index = rangeOf(Step.getOperand()).sextOrTrunc(64);
        if (Step.isStruct())
            Sum = Sum.add(APInt(64, Layout.getStructLayout(Step.getStructType())
                                        ->getElementOffset(Index.getLower().getZExtValue())));
        else
            Sum = Sum.add(Index.multiply(APInt(64, Step.getSequentialElementStride(Layout))));
    }
    return Sum;
}

// An address as a base and the bytes past it.
struct Anchored {
    Value *Base;
    ConstantRange Offsets;
};

// Strips offsets from an address for as long as their sum is acceptable.
inline Anchored anchor(Value *Address, const DataLayout &Layout,
                       function_ref<bool(const ConstantRange &)> Acceptable) {
    Anchored Result{Address, ConstantRange(APInt(64, 0))};
    while (auto *Element = dyn_cast<GEPOperator>(Result.Base)) {
        ConstantRange Sum = Result.Offsets.add(offsetsOf(*Element, Layout));
        if (!Acceptable(Sum))
            break;
        Result = {Element->getPointerOperand(), Sum};
    }
    return Result;
}

} // namespace specloop

#endif
