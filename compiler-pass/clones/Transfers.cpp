// memcpy, memmove and memset, and loads and stores too wide for one check. Small transfers become a
// load and a store, so that a struct copy costs two checks; the rest go to the runtime.
#include "clones/CloneSet.h"

namespace specloop {

// The guard of a private write covers this much; see Guards.cpp.
static constexpr uint64_t LongestGuarded = 256 << 10;

static void inheritNote(Instruction *To, const Instruction &From, StringRef Note) {
    To->setMetadata(Note, From.getMetadata(Note));
}

static void lower(MemIntrinsic &Call) {
    Emitter Builder(&Call);
    auto *Copy = dyn_cast<MemTransferInst>(&Call);
    auto *Length = dyn_cast<ConstantInt>(Call.getLength());
    uint64_t Size = Length ? Length->getZExtValue() : UINT64_MAX;
    if (Size <= LongestGuarded && Call.hasMetadata(notes::PrivateWrite) &&
        (!Copy || Call.hasMetadata(notes::FreeRead)))
        return;
    if (Call.hasMetadata(notes::Surprise))
        Builder.call("surprise");

    if (Size && Size <= SPECLOOP_LINE) {
        Value *Bytes = nullptr;
        if (Copy) {
            auto *Load = Builder.CreateAlignedLoad(FixedVectorType::get(Builder.getInt8Ty(), Size),
                                                   Copy->getRawSource(),
                                                   Copy->getSourceAlign().valueOrOne());
            inheritNote(Load, Call, notes::FreeRead);

            Bytes = Load;
        } else {
            Bytes = Builder.CreateVectorSplat(Size, Call.getArgOperand(1));
        }
        inheritNote(
            Builder.CreateAlignedStore(Bytes, Call.getRawDest(), Call.getDestAlign().valueOrOne()),
            Call, notes::PrivateWrite);
    } else {
        Value *Count = Builder.CreateZExtOrTrunc(Call.getLength(), Builder.getInt64Ty());
        Value *Source = Copy ? Copy->getRawSource()
                             : Builder.CreateZExt(Call.getArgOperand(1), Builder.getInt32Ty());
        Builder.call(Copy ? "move" : "fill", {Call.getRawDest(), Source, Count});
    }
    Call.eraseFromParent();
}

static void lowerWide(Instruction &I, uint64_t Size) {
    Emitter Builder(&I);
    unsigned Index = isa<LoadInst>(I) ? 0 : StoreInst::getPointerOperandIndex();
    Value *Shared = I.getOperand(Index);
    AllocaInst *Local = createTemporary(*I.getFunction(), getLoadStoreType(&I), "wide");
    Local->setAlignment(std::max(Local->getAlign(), getLoadStoreAlignment(&I)));
    I.setOperand(Index, Local);
    exempt(&I);
    if (isa<LoadInst>(I)) {
        Builder.call("move", {Local, Shared, Builder.getInt64(Size)});
    } else {
        Builder.SetInsertPoint(I.getNextNode());
        Builder.call("move", {Shared, Local, Builder.getInt64(Size)});
    }
}

void lowerTransfers(Function &F) {
    const DataLayout &Layout = F.getParent()->getDataLayout();
    for (Instruction *I : to_vector(make_pointer_range(instructions(F)))) {
        if (treatmentOf(*I) == Treatment::Transfer && !I->hasMetadata(notes::Exempt)) {
            lower(cast<MemIntrinsic>(*I));
        } else if (needsCheck(*I)) {
            uint64_t Size = Layout.getTypeStoreSize(getLoadStoreType(I)).getFixedValue();
            if (!Size)
                exempt(I);
            else if (Size > SPECLOOP_LINE)
                lowerWide(*I, Size);
        }
    }
}

} // namespace specloop
