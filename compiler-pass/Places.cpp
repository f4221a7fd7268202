#include "Places.h"

#include "loop/Plan.h"

#include "llvm/IR/DebugInfoMetadata.h"
#include "llvm/Support/Path.h"

namespace specloop {

enum class Towards { Users, Operands };

// The optimiser drops the line of what it hoists or merges; the data flow leads to one nearby.
// A phi or a select has the line of a condition rather than of the value.
static const DILocation *nearestLine(const Instruction &Start, Towards Direction) {
    SmallSetVector<const Instruction *, 16> Work;
    Work.insert(&Start);
    auto Add = [&](const Value *V) {
        if (const auto *I = dyn_cast<Instruction>(V))
            Work.insert(I);
    };
    for (size_t Next = 0; Next < Work.size() && Next < 16; Next++) {
        const Instruction *I = Work[Next];
        if (I->getDebugLoc() && I->getDebugLoc().getLine() && !isa<PHINode, SelectInst>(I))
            return I->getDebugLoc();
        if (Direction == Towards::Users)
            for_each(I->users(), Add);
        else
            for_each(drop_begin(I->operand_values(), isa<SelectInst>(I)), Add);
    }
    return nullptr;
}

static Constant *constantOf(Module &M, const Twine &Name, Constant *Value) {
    GlobalVariable *Variable = createVariable(M, Name, Value);
    Variable->setConstant(true);
    Variable->setLinkage(GlobalValue::PrivateLinkage);
    Variable->setUnnamedAddr(GlobalValue::UnnamedAddr::Global);
    return Variable;
}

static Constant *textOf(Module &M, StringRef Text) {
    std::string Name = ("specloop.text." + Text).str();
    Constant *Known = M.getNamedGlobal(Name);
    return Known ? Known : constantOf(M, Name, ConstantDataArray::getString(M.getContext(), Text));
}

// Both kinds of list end with a record of zeros.
static Constant *listOf(Module &M, SmallVector<Constant *> Records, size_t Size) {
    Records.push_back(createRecord(M.getContext(), M.getDataLayout(), Size, {}));
    return constantOf(M, "specloop.places", ConstantStruct::getAnon(Records, /*Packed=*/true));
}

static Constant *placeOf(Function &F, const DILocation *Line, uint64_t Bytes, StringRef Callee) {
    Module &M = *F.getParent();
    Type *Word = Type::getInt64Ty(M.getContext());
    const DISubprogram &Scope = *F.getSubprogram();
    StringRef File = sys::path::filename(Line ? Line->getFilename() : Scope.getFilename());
    Field Fields[] = {
        {offsetof(specloop_place, file), textOf(M, File)},
        {offsetof(specloop_place, callee), Callee.empty() ? nullptr : textOf(M, Callee)},
        {offsetof(specloop_place, line),
         ConstantInt::get(Word, Line ? Line->getLine() : Scope.getLine())},
        {offsetof(specloop_place, bytes), ConstantInt::get(Word, Bytes)},
    };
    return createRecord(M.getContext(), M.getDataLayout(), sizeof(specloop_place), Fields);
}

static StringRef calleeOf(const Instruction &I) {
    const auto *Call = dyn_cast<CallBase>(&I);
    if (!Call || !isRuntimeCall(*Call) || Call->arg_size() < 2 ||
        !isa<Function>(Call->getArgOperand(1)))
        return {};
    return Call->getArgOperand(1)->getName();
}

void notePlace(Emitter &Builder, ArrayRef<Part> Parts) {
    Function &F = Builder.function();
    if (!F.getSubprogram())
        return;
    SmallVector<Constant *> Records;
    for (const Part &P : Parts) {
        Towards Direction = P.Source->use_empty() ? Towards::Operands : Towards::Users;
        Records.push_back(
            placeOf(F, nearestLine(*P.Source, Direction), P.Bytes, calleeOf(*P.Source)));
    }
    Builder.storeAt(listOf(Builder.module(), Records, sizeof(specloop_place)), Builder.context(),
                    offsetof(specloop_context, place));
}

void notePlaces(Function &F) {
    for (Instruction *I : to_vector(make_pointer_range(instructions(F)))) {
        auto *Call = dyn_cast<CallInst>(I);
        if (!Call || !isRuntimeCall(*Call) ||
            !is_contained({"move", "fill", "reduce", "resolve", "serialize", "surprise"},
                          Call->getCalledFunction()->getName().rsplit('_').second))
            continue;
        Emitter Builder(Call);
        notePlace(Builder, Part{Call});
    }
}

Constant *describeCarried(Plan &P) {
    Function &F = P.parent();
    if (!F.getSubprogram())
        return nullptr;
    Module &M = *F.getParent();
    Type *Word = Type::getInt64Ty(M.getContext());
    auto Place = [&](const DILocation *Line) {
        return listOf(M, {placeOf(F, Line, ~uint64_t{0}, {})}, sizeof(specloop_place));
    };
    SmallVector<Constant *> Records;
    for (const StateValue &V : P.Carried) {
        auto *Next =
            dyn_cast<Instruction>(V.Phi->getIncomingValueForBlock(P.loop().getLoopLatch()));
        if (!Next || (V.Kind != Carry::Guessed && V.Kind != Carry::Scouted))
            continue;
        uint64_t Size = M.getDataLayout().getTypeStoreSize(V.Phi->getType()).getFixedValue();
        Field Fields[] = {
            {offsetof(specloop_carried, offset), ConstantInt::get(Word, V.Offset)},
            {offsetof(specloop_carried, size), ConstantInt::get(Word, Size)},
            {offsetof(specloop_carried, write), Place(nearestLine(*Next, Towards::Operands))},
            {offsetof(specloop_carried, read), Place(nearestLine(*V.Phi, Towards::Users))},
        };
        Records.push_back(
            createRecord(M.getContext(), M.getDataLayout(), sizeof(specloop_carried), Fields));
    }
    return listOf(M, Records, sizeof(specloop_carried));
}

} // namespace specloop
