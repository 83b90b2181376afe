// Parses each file that the list in args[0] names, and writes to args[1] a JSON array with one
// entry a file: null if Groovy refuses it, or its tree in the form of test/support/groovy-tree.ts.
import groovy.json.JsonOutput
import org.codehaus.groovy.ast.*
import org.codehaus.groovy.ast.expr.*
import org.codehaus.groovy.ast.stmt.*
import org.codehaus.groovy.control.*

String node(Object... parts) { "(" + parts.collect { show(it) }.findAll().join(" ") + ")" }
String typeOf(ClassNode type) { type.array ? "List" : type.name.tokenize(".").last() }
String text(String value) { "'" + value + "'" }
String body(it) { node("do", it) }
String routine(parameters, code) {
  node("closure", parameters == null ? "it" : node(parameters.collect {
    it.initialExpression ? node("=", it.name, it.initialExpression) : it.name
  }), body(code))
}
String member(e, target, name, dot = ".") {
  node(dot != "." ? dot : e.spreadSafe ? "*." : e.safe ? "?." : ".", target, name)
}
String step(e, prefix) {
  node(prefix, e.expression, node(e.operation.text[0], e.expression, "1"))
}

String show(e) {
  if (e == null) return ""
  if (e instanceof String) return e
  if (e instanceof List) return e.collect { show(it) }.findAll().join(" ")
  e instanceof Statement ? statement(e) : expression(e)
}

String statement(Statement e) {
  if (e instanceof BlockStatement) return show(e.statements)
  if (e instanceof ExpressionStatement) return show(e.expression)
  if (e instanceof IfStatement)
    return node("if", e.booleanExpression, body(e.ifBlock), body(e.elseBlock))
  if (e instanceof WhileStatement) return node("while", e.booleanExpression, body(e.loopBlock))
  if (e instanceof ForStatement) {
    def items = e.collectionExpression
    return items instanceof ClosureListExpression
      ? node("while", items.expressions, body(e.loopBlock))
      : node("for", e.variable.name, items, body(e.loopBlock))
  }
  if (e instanceof SwitchStatement)
    return node("switch", e.expression, e.caseStatements, e.defaultStatement)
  if (e instanceof CaseStatement) return node("case", e.expression, e.code)
  if (e instanceof TryCatchStatement) {
    def catches = e.catchStatements.unique(false) { System.identityHashCode(it.code) }
    return node("try", body(e.tryStatement), catches, body(e.finallyStatement))
  }
  if (e instanceof CatchStatement) return node("catch", e.variable.name, e.code)
  if (e instanceof SynchronizedStatement) return node("if", "true", body(e.code), body(null))
  if (e instanceof ReturnStatement) return node("return", e.expression)
  if (e instanceof ThrowStatement) return node("throw", e.expression)
  if (e instanceof AssertStatement) return node("assert", e.booleanExpression)
  if (e instanceof BreakStatement) return node("break", e.label)
  if (e instanceof ContinueStatement) return node("continue", e.label)
  e instanceof EmptyStatement ? "" : e.class.name
}

String expression(e) {
  if (e instanceof ConstantExpression) {
    if (e.value instanceof String) return text(e.value)
    def isNegative = e.value instanceof Number && e.value < 0
    return isNegative ? node("-", String.valueOf(-e.value)) : String.valueOf(e.value)
  }
  if (e instanceof VariableExpression) return e.name
  if (e instanceof MethodCallExpression) {
    def callee = e.implicitThis ? e.method : member(e, e.objectExpression, e.method)
    if (e.method instanceof ConstantExpression && e.method.value == "call" && !e.implicitThis)
      callee = e.objectExpression
    return node("call", callee, e.arguments)
  }
  if (e instanceof TupleExpression) return show(e.expressions)
  if (e instanceof ClosureExpression)
    return routine(e.parameters == null ? [] : e.parameters.toList() ?: null, e.code)
  if (e instanceof AttributeExpression) return member(e, e.objectExpression, e.property, ".@")
  if (e instanceof PropertyExpression) return member(e, e.objectExpression, e.property)
  if (e instanceof MethodPointerExpression) return node(".&", e.expression, e.methodName)
  if (e instanceof GStringExpression) {
    def parts = e.strings.withIndex().collect { part, index ->
      [part.value ? part : null, e.values[index]]
    }
    return node("template", parts)
  }
  if (e instanceof DeclarationExpression) return node("def", e.leftExpression, e.rightExpression)
  if (e instanceof BinaryExpression) {
    def (operator, left, right) = [e.operation.text, e.leftExpression, e.rightExpression]
    if (left instanceof TupleExpression) left = node("list", left)
    def isCompound = operator ==~ /([-+*\/%&|^]|\*\*|<<|>>>?)=/
    if (isCompound) return node("=", left, node(operator[0..-2], left, right))
    return node(operator, left, right)
  }
  if (e instanceof MapExpression) return node("map", e.mapEntryExpressions)
  if (e instanceof MapEntryExpression) return node(e.keyExpression, e.valueExpression)
  if (e instanceof SpreadMapExpression) return "*"
  if (e instanceof ListExpression) return node("list", e.expressions)
  if (e instanceof RangeExpression) return node(e.inclusive ? ".." : "..<", e.from, e.to)
  if (e instanceof ElvisOperatorExpression) return node("?:", e.trueExpression, e.falseExpression)
  if (e instanceof TernaryExpression)
    return node("?", e.booleanExpression, e.trueExpression, e.falseExpression)
  if (e instanceof NotExpression) return node("!", e.expression)
  if (e instanceof BooleanExpression) return show(e.expression)
  if (e instanceof UnaryMinusExpression) return node("-", e.expression)
  if (e instanceof UnaryPlusExpression) return node("+", e.expression)
  if (e instanceof BitwiseNegationExpression) return node("~", e.expression)
  if (e instanceof SpreadExpression) return node("*", e.expression)
  if (e instanceof PrefixExpression) return step(e, "=")
  if (e instanceof PostfixExpression) return step(e, "old=")
  if (e instanceof CastExpression) return node("as", e.expression, typeOf(e.type))
  if (e instanceof ClassExpression) return typeOf(e.type)
  if (e instanceof ArrayExpression) return node("unsupported", e.sizeExpression)
  if (e instanceof ConstructorCallExpression)
    return node("new", e.usingAnonymousInnerClass ? "class" : typeOf(e.type), e.arguments)
  e instanceof EmptyExpression ? "" : e.class.name
}

def trees = new File(args[0]).readLines("UTF-8").collect { file ->
  def unit = SourceUnit.create("script", new File(file).getText("UTF-8"))
  try {
    unit.parse()
    unit.completePhase()
  } catch (CompilationFailedException ignored) {
    return null
  }
  // A few files pass the parser and fail only when its result becomes a tree.
  try {
    unit.nextPhase()
    unit.convert()
    unit.completePhase()
  } catch (CompilationFailedException ignored) {
    return [tree: null]
  }
  def functions = unit.AST.methods.collect {
    node("function", it.name, routine(it.parameters.toList(), it.code))
  }
  // Groovy gives an empty script a `return` that stands on no line.
  def statements = unit.AST.statementBlock.statements.findAll {
    !(it instanceof ReturnStatement && it.lineNumber < 0)
  }
  [tree: show([functions, statements])]
}
new File(args[1]).write(JsonOutput.toJson(trees), "UTF-8")
