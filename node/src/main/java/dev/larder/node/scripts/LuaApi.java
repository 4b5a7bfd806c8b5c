package dev.larder.node.scripts;

import java.lang.invoke.MethodHandle;

/** The functions of Lua's C interface that Larder uses. {@link #toBytes} must only be given a string, as it could else allocate. */
final class LuaApi {
    private static final MethodHandle NEW_STATE = NativeLua.function("lua_newstate", "JJJ");
    private static final MethodHandle CLOSE = NativeLua.function("lua_close", "VJ");
    private static final MethodHandle OPEN_LIBRARIES = NativeLua.function("luaL_openlibs", "VJ");
    private static final MethodHandle LOAD = NativeLua.function("luaL_loadbuffer", "IJJJJ");
    private static final MethodHandle CALL = NativeLua.function("lua_pcall", "IJIII");
    private static final MethodHandle COLLECT = NativeLua.function("lua_gc", "IJII");
    private static final MethodHandle SET_HOOK = NativeLua.leaf("lua_sethook", "IJJII");
    private static final MethodHandle SET_ENVIRONMENT = NativeLua.leaf("lua_setfenv", "IJI");
    private static final MethodHandle TOP = NativeLua.leaf("lua_gettop", "IJ");
    private static final MethodHandle SET_TOP = NativeLua.leaf("lua_settop", "VJI");
    private static final MethodHandle MAKE_ROOM = NativeLua.function("lua_checkstack", "IJI");
    private static final MethodHandle TYPE = NativeLua.leaf("lua_type", "IJI");
    private static final MethodHandle TO_NUMBER = NativeLua.leaf("lua_tonumber", "DJI");
    private static final MethodHandle TO_BOOLEAN = NativeLua.leaf("lua_toboolean", "IJI");
    private static final MethodHandle TO_BYTES = NativeLua.leaf("lua_tolstring", "JJIJ");
    private static final MethodHandle PUSH_VALUE = NativeLua.leaf("lua_pushvalue", "VJI");
    private static final MethodHandle PUSH_NUMBER = NativeLua.leaf("lua_pushnumber", "VJD");
    private static final MethodHandle PUSH_BOOLEAN = NativeLua.leaf("lua_pushboolean", "VJI");
    private static final MethodHandle PUSH_BYTES = NativeLua.function("lua_pushlstring", "VJJJ");
    private static final MethodHandle PUSH_FUNCTION = NativeLua.function("lua_pushcclosure", "VJJI");
    private static final MethodHandle PUSH_TABLE = NativeLua.function("lua_createtable", "VJII");
    private static final MethodHandle GET_FIELD = NativeLua.leaf("lua_rawget", "VJI");
    private static final MethodHandle SET_FIELD = NativeLua.function("lua_rawset", "VJI");
    private static final MethodHandle GET_ELEMENT = NativeLua.leaf("lua_rawgeti", "VJII");
    private static final MethodHandle SET_ELEMENT = NativeLua.function("lua_rawseti", "VJII");
    private static final MethodHandle RESIZE = NativeLua.leaf("realloc", "JJJ");
    private static final MethodHandle FREE = NativeLua.leaf("free", "VJ");

    private LuaApi() {}

    static long newState(long allocator, long data) {
        try {
            return (long) NEW_STATE.invokeExact(allocator, data);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static void close(long state) {
        try {
            CLOSE.invokeExact(state);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static void openLibraries(long state) {
        try {
            OPEN_LIBRARIES.invokeExact(state);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static int load(long state, long source, long length, long name) {
        try {
            return (int) LOAD.invokeExact(state, source, length, name);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static int call(long state, int arguments, int results, int handler) {
        try {
            return (int) CALL.invokeExact(state, arguments, results, handler);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static int collect(long state, int action, int data) {
        try {
            return (int) COLLECT.invokeExact(state, action, data);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static int setHook(long state, long hook, int mask, int count) {
        try {
            return (int) SET_HOOK.invokeExact(state, hook, mask, count);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static int setEnvironment(long state, int index) {
        try {
            return (int) SET_ENVIRONMENT.invokeExact(state, index);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static int top(long state) {
        try {
            return (int) TOP.invokeExact(state);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static void setTop(long state, int index) {
        try {
            SET_TOP.invokeExact(state, index);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static int makeRoom(long state, int slots) {
        try {
            return (int) MAKE_ROOM.invokeExact(state, slots);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static int type(long state, int index) {
        try {
            return (int) TYPE.invokeExact(state, index);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static double toNumber(long state, int index) {
        try {
            return (double) TO_NUMBER.invokeExact(state, index);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static int toBoolean(long state, int index) {
        try {
            return (int) TO_BOOLEAN.invokeExact(state, index);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static long toBytes(long state, int index, long lengthAt) {
        try {
            return (long) TO_BYTES.invokeExact(state, index, lengthAt);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static void pushValue(long state, int index) {
        try {
            PUSH_VALUE.invokeExact(state, index);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static void pushNumber(long state, double number) {
        try {
            PUSH_NUMBER.invokeExact(state, number);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static void pushBoolean(long state, int value) {
        try {
            PUSH_BOOLEAN.invokeExact(state, value);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static void pushBytes(long state, long bytes, long length) {
        try {
            PUSH_BYTES.invokeExact(state, bytes, length);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static void pushFunction(long state, long function, int upvalues) {
        try {
            PUSH_FUNCTION.invokeExact(state, function, upvalues);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static void pushTable(long state, int elements, int fields) {
        try {
            PUSH_TABLE.invokeExact(state, elements, fields);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static void getField(long state, int table) {
        try {
            GET_FIELD.invokeExact(state, table);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static void setField(long state, int table) {
        try {
            SET_FIELD.invokeExact(state, table);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static void getElement(long state, int table, int place) {
        try {
            GET_ELEMENT.invokeExact(state, table, place);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static void setElement(long state, int table, int place) {
        try {
            SET_ELEMENT.invokeExact(state, table, place);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static long resize(long block, long bytes) {
        try {
            return (long) RESIZE.invokeExact(block, bytes);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }

    static void free(long block) {
        try {
            FREE.invokeExact(block);
        } catch (Throwable e) {
            throw new AssertionError(e);
        }
    }
}
