#include "Abi.h"

#include "Notes.h"

namespace specloop {

static constexpr StringLiteral RuntimePrefix = "specloop_abi_";

Value *Emitter::offset(Value *Base, int64_t Bytes) {
    return Bytes ? CreatePtrAdd(Base, getInt64(Bytes)) : Base;
}

LoadInst *Emitter::loadAt(Type *T, Value *Base, int64_t Bytes) {
    LoadInst *Load = CreateAlignedLoad(T, offset(Base, Bytes), commonAlignment(Align(8), Bytes));
    exempt(Load);
    return Load;
}

StoreInst *Emitter::storeAt(Value *V, Value *Base, int64_t Bytes) {
    StoreInst *Store = CreateAlignedStore(V, offset(Base, Bytes), commonAlignment(Align(8), Bytes));
    exempt(Store);
    return Store;
}

Instruction *Emitter::insertCopy(const Instruction &I, const DenseMap<Value *, Value *> &Map) {
    Instruction *Copy = Insert(I.clone());
    Copy->setDebugLoc({});
    Copy->dropUnknownNonDebugMetadata();
    for (Use &Operand : Copy->operands())
        if (Value *Mapped = Map.lookup(Operand))
            Operand = Mapped;
    return Copy;
}

Value *Emitter::context() {
    GlobalVariable *Variable = module().getNamedGlobal("specloop_abi_context");
    if (!Variable)
        Variable =
            new GlobalVariable(module(), getPtrTy(), false, GlobalValue::ExternalLinkage, nullptr,
                               "specloop_abi_context", nullptr, GlobalValue::InitialExecTLSModel);
    BasicBlock &Entry = function().getEntryBlock();
    for (Instruction &I : Entry)
        if (I.hasMetadata(notes::Context))
            return &I;
    IRBuilder<> Builder(&Entry, Entry.begin());
    LoadInst *Context =
        Builder.CreateLoad(getPtrTy(), Builder.CreateThreadLocalAddress(Variable), "context");
    note(Context, notes::Context);
    exempt(Context);
    return Context;
}

CallInst *Emitter::callPlain(StringRef Name, Type *Result, ArrayRef<Value *> Arguments) {
    SmallVector<Type *> Types;
    for (Value *Argument : Arguments)
        Types.push_back(Argument->getType());
    FunctionCallee Callee = module().getOrInsertFunction((RuntimePrefix + Name).str(),
                                                         FunctionType::get(Result, Types, false));
    cast<Function>(Callee.getCallee())->addFnAttr(Attribute::NonLazyBind);
    return CreateCall(Callee, Arguments);
}

CallInst *Emitter::call(StringRef Name, Type *Result, ArrayRef<Value *> Arguments) {
    SmallVector<Value *> All{context()};
    append_range(All, Arguments);
    return callPlain(Name, Result, All);
}

Value *Emitter::needsAttention(uint64_t Bits) {
    LoadInst *Attention = loadAt(getInt64Ty(), context(), offsetof(specloop_context, attention));
    Attention->setVolatile(true);
    return CreateIsNotNull(CreateAnd(Attention, Bits));
}

MDNode *likelyWeights(LLVMContext &Context) {
    return MDBuilder(Context).createBranchWeights(2000, 1);
}

Emitter Emitter::rarely(Value *Condition) {
    Instruction *Here = &*GetInsertPoint();
    Instruction *Rare = SplitBlockAndInsertIfThen(
        Condition, Here, false, MDBuilder(getContext()).createBranchWeights(1, 2000));
    SetInsertPoint(Here);
    return Emitter(Rare);
}

std::pair<Instruction *, Instruction *> Emitter::fork(Value *Likely) {
    Instruction *Here = &*GetInsertPoint(), *Then = nullptr, *Else = nullptr;
    SplitBlockAndInsertIfThenElse(Likely, Here, &Then, &Else, likelyWeights(getContext()));
    SetInsertPoint(Here);
    return {Then, Else};
}

bool isRuntimeCall(const CallBase &Call) {
    const Function *Callee = Call.getCalledFunction();
    return Callee && Callee->getName().starts_with(RuntimePrefix);
}

Function *createHelper(Function &Like, const Twine &Name, Type *Result,
                       ArrayRef<Type *> Arguments) {
    Function *F = Function::Create(FunctionType::get(Result, Arguments, false),
                                   GlobalValue::InternalLinkage, Name, Like.getParent());
    for (Attribute A : Like.getAttributes().getFnAttrs())
        if (A.isStringAttribute() || A.hasAttribute(Attribute::UWTable) ||
            A.hasAttribute(Attribute::StrictFP) || A.hasAttribute(Attribute::NullPointerIsValid))
            F->addFnAttr(A);
    return F;
}

Constant *createRecord(LLVMContext &Context, const DataLayout &Layout, size_t Size,
                       ArrayRef<Field> Fields) {
    SmallVector<Constant *> Parts;
    size_t End = 0;
    auto PadTo = [&](size_t Offset) {
        if (Offset > End)
            Parts.push_back(
                Constant::getNullValue(ArrayType::get(Type::getInt8Ty(Context), Offset - End)));
    };
    for (auto [Offset, Value] : Fields) {
        if (!Value)
            continue;
        PadTo(Offset);
        Parts.push_back(Value);
        End = Offset + Layout.getTypeAllocSize(Value->getType());
    }
    PadTo(Size);
    return ConstantStruct::getAnon(Context, Parts, /*Packed=*/true);
}

GlobalVariable *createVariable(Module &M, const Twine &Name, Constant *Value) {
    auto *Variable =
        new GlobalVariable(M, Value->getType(), false, GlobalValue::InternalLinkage, Value, Name);
    Variable->setAlignment(Align(8));
    return Variable;
}

} // namespace specloop
