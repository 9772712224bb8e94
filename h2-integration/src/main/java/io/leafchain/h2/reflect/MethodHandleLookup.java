package io.leafchain.h2.reflect;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import org.h2.message.DbException;
import org.jspecify.annotations.Nullable;

/**
 * Looks up methods that are unavailable at compile time: those of an older H2, and private ones. A
 * handle takes milliseconds to create, so each is in a holder class that only the relevant versions
 * load.
 */
public final class MethodHandleLookup {
  private MethodHandleLookup() {}

  /**
   * Finds the inherited method {@code name} of the class of {@code lookup}, like a call through
   * {@code super}.
   */
  public static MethodHandle findSuperMethod(
      MethodHandles.Lookup lookup, String name, Class<?> returnType, Class<?>... parameters) {
    Class<?> caller = lookup.lookupClass();
    MethodType type = MethodType.methodType(returnType, parameters);
    try {
      return lookup.findSpecial(caller.getSuperclass(), name, type, caller);
    } catch (ReflectiveOperationException e) {
      throw createMissingMemberException(e);
    }
  }

  /** Finds the public method {@code name} of {@code owner}. */
  public static MethodHandle findPublicMethod(
      Class<?> owner, String name, Class<?> returnType, Class<?>... parameters) {
    MethodType type = MethodType.methodType(returnType, parameters);
    try {
      return MethodHandles.publicLookup().findVirtual(owner, name, type);
    } catch (ReflectiveOperationException e) {
      throw createMissingMemberException(e);
    }
  }

  /**
   * Converts {@code thrown} to an unchecked exception. An {@code Error} is rethrown, as H2 handles
   * those separately.
   */
  public static RuntimeException toUnchecked(Throwable thrown) {
    if (thrown instanceof Error error) {
      throw error;
    }
    return thrown instanceof RuntimeException unchecked ? unchecked : DbException.convert(thrown);
  }

  /**
   * Invokes the private method {@code name} of {@code owner} by reflection, which is slow but needs
   * no setup.
   */
  static @Nullable Object invokePrivateMethod(
      Class<?> owner, String name, @Nullable Object target, Object... arguments) {
    try {
      for (Method method : owner.getDeclaredMethods()) {
        if (method.getName().equals(name) && method.getParameterCount() == arguments.length) {
          method.setAccessible(true);
          return method.invoke(target, arguments);
        }
      }
      throw createMissingMemberException(new NoSuchMethodException(owner.getName() + "." + name));
    } catch (InvocationTargetException e) {
      throw toUnchecked(e.getTargetException());
    } catch (IllegalAccessException e) {
      throw createMissingMemberException(e);
    }
  }

  static DbException createMissingMemberException(ReflectiveOperationException cause) {
    return DbException.getUnsupportedException("Leafchain needs an unmodified H2: " + cause);
  }
}
