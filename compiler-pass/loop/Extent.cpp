// The extent of a loop's regular stores, such as out[i] or c[i][j], over all its iterations. A read
// that only those stores could affect needs one comparison to show that they do not.
#include "loop/Plan.h"

namespace specloop {
namespace {

// Address = Base + the sum of Stride * (0 to Count) over the enclosing loops.
struct Sweep {
    const SCEV *Base = nullptr;
    SmallVector<std::pair<const SCEV *, const SCEV *>> Steps; // a null count is the loop's bound
};

class Measurer {
public:
    Measurer(Plan &P, ScalarEvolution &Evolution)
        : P(P), Evolution(Evolution), Expander(createExpander(Evolution)),
          Before(P.loop().getLoopPreheader()->getTerminator()), Builder(Before),
          Wide(Builder.getInt128Ty()) {}

    void add(StoreInst &Store) {
        std::optional<Sweep> Found = findSweep(Store.getPointerOperand());
        if (!Found || Found->Steps.empty())
            return;
        Value *Lowest = Builder.CreateZExt(Builder.address(expand(Found->Base)), Wide);
        Value *End = Builder.CreateAdd(
            Lowest, number(Evolution.getDataLayout().getTypeStoreSize(getLoadStoreType(&Store))));
        for (auto [Stride, Count] : Found->Steps) {
            // No loop runs this long, and with the limit no sum overflows.
            Value *Most = number(uint64_t{1} << 48);
            if (Count || P.Bound)
                Most = extreme(Intrinsic::umin, Most,
                               Builder.CreateZExt(Count ? expand(Count) : lastIteration(), Wide));
            Value *Travel = Builder.CreateMul(Builder.CreateSExt(expand(Stride), Wide), Most);
            Lowest = Builder.CreateAdd(Lowest, extreme(Intrinsic::smin, Travel, number(0)));
            End = Builder.CreateAdd(End, extreme(Intrinsic::smax, Travel, number(0)));
        }
        Low = Low ? extreme(Intrinsic::smin, Low, Lowest) : Lowest;
        High = High ? extreme(Intrinsic::smax, High, End) : End;
        note(&Store, notes::InExtent);
    }

    // Starts a line early, so that a read's first byte tells whether any of it is inside.
    void finish() {
        if (!Low)
            return;
        Low = Builder.CreateSub(Low, number(SPECLOOP_LINE));
        Value *Wraps = Builder.CreateICmpUGT(Builder.CreateOr(Low, High), number(INT64_MAX));
        auto Narrow = [&](Value *V, uint64_t IfWraps) {
            Value *Result = Builder.CreateSelect(Wraps, Builder.getInt64(IfWraps),
                                                 Builder.CreateTrunc(V, Builder.getInt64Ty()));
            Result = Builder.CreateFreeze(Result);
            P.Inputs.insert(Result);
            return Result;
        };
        P.ExtentBegin = Narrow(Low, 0);
        P.ExtentSize = Narrow(Builder.CreateSub(High, Low), UINT64_MAX);
    }

private:
    Value *number(uint64_t N) { return ConstantInt::get(Wide, N); }
    Value *lastIteration() { return Builder.CreateSub(P.Bound, Builder.getInt64(1)); }
    Value *extreme(Intrinsic::ID Which, Value *A, Value *B) {
        return Builder.CreateBinaryIntrinsic(Which, A, B);
    }
    Value *expand(const SCEV *S) {
        return Builder.CreateFreeze(Expander.expandCodeFor(S, nullptr, Before));
    }

    bool isKnownBefore(const SCEV *S) {
        return !isa<SCEVCouldNotCompute>(S) && Evolution.isLoopInvariant(S, &P.loop()) &&
               Evolution.getTypeSizeInBits(S->getType()) <= 64 &&
               Expander.isSafeToExpandAt(S, Before);
    }

    std::optional<Sweep> findSweep(Value *Address) {
        Sweep Found{Evolution.getSCEV(Address), {}};
        while (!isKnownBefore(Found.Base)) {
            const auto *Moving = dyn_cast<SCEVAddRecExpr>(Found.Base);
            if (!Moving || !Moving->isAffine() || !isKnownBefore(Moving->getOperand(1)))
                return std::nullopt;
            const Loop *L = Moving->getLoop();
            const SCEV *Count =
                L == &P.loop() ? nullptr : Evolution.getSymbolicMaxBackedgeTakenCount(L);
            if (Count && !isKnownBefore(Count))
                return std::nullopt;
            Found.Steps.push_back({Moving->getOperand(1), Count});
            Found.Base = Moving->getStart();
        }
        if (any_of(objectsOf(*Address),
                   [&](const Value *Object) { return is_contained(P.Repeated, Object); }))
            return std::nullopt;
        return Found;
    }

    Plan &P;
    ScalarEvolution &Evolution;
    SCEVExpander Expander;
    Instruction *Before;
    Emitter Builder;
    Type *Wide;
    Value *Low = nullptr, *High = nullptr;
};

} // namespace

void measureStores(Plan &P, FunctionAnalysisManager &Analyses) {
    Measurer Extent(P, Analyses.getResult<ScalarEvolutionAnalysis>(P.parent()));
    for (BasicBlock *Block : P.loop().blocks())
        for (Instruction &I : *Block) {
            I.setMetadata(notes::InExtent, nullptr); // an enclosing loop's
            if (isa<StoreInst>(I) && needsCheck(I))
                Extent.add(cast<StoreInst>(I));
        }
    Extent.finish();
}

void publishExtent(Plan &P, Body &B) {
    if (!P.ExtentBegin)
        return;
    Emitter Builder(B.Entry->getTerminator());
    auto Publish = [&](Value *Input, size_t Field) {
        Builder.storeAt(B.argumentFor(P, Input), Builder.context(), Field);
    };
    Publish(P.ExtentBegin, offsetof(specloop_context, extent_begin));
    Publish(P.ExtentSize, offsetof(specloop_context, extent_size));
}

} // namespace specloop
