/* As much of ArduinoBLE as the sketch uses. Each notification is a line of hex. */
enum {
    BLENotify = 0x10
};

struct BLECharacteristic {
    BLECharacteristic(const char *, uint16_t, int)
    {
    }
    void writeValue(const uint8_t *bytes, int count)
    {
        print_hex(bytes, (size_t)count);
    }
};

struct BLEService {
    BLEService(const char *)
    {
    }
    void addCharacteristic(BLECharacteristic &)
    {
    }
};

inline struct Radio {
    int begin()
    {
        return 1;
    }
    void poll()
    {
    }
    void addService(BLEService &)
    {
    }
    void setAdvertisedService(const BLEService &)
    {
    }
    void setLocalName(const char *)
    {
    }
    void advertise()
    {
    }
} BLE;
